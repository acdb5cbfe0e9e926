gst_check_dep = dependency('gstreamer-check-1.0', version: gst_version,
  required: tests_option)
json_dep = dependency('json-glib-1.0', required: tests_option)
have_locales = import('fs').exists('/usr/share/i18n/locales/de_DE')
tests_option.require(have_locales, error_message: 'locale sources are missing')
if not (gst_check_dep.found() and json_dep.found() and have_locales)
  subdir_done()
endif

gst_test_env = environment({
  'GST_PLUGIN_PATH': meson.project_build_root() / 'gst',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
})
gst_test_dep = declare_dependency(
  link_whole: static_library('gst-sanitizers', '../support/sanitizers.c',
    dependencies: glib_dep),
  include_directories: tests_inc,
  compile_args: '-DTEST_LOCALE_DIR="@0@"'.format(meson.current_build_dir()),
  link_with: static_library('gst-support', '../support/pipelines.c',
    'conformance/chains.c',
    c_args: '-DTEST_SOURCE_DIR="@0@"'.format(meson.current_source_dir()),
    include_directories: tests_inc,
    dependencies: [gst_check_dep, base_dep]),
  dependencies: [gst_check_dep, dependency('gstreamer-app-1.0'), json_dep,
    scene_dep, base_dep])

# A locale with a decimal comma, which the machine may not have.
custom_target('locale', output: 'de_DE', build_by_default: true,
  command: ['localedef', '-i', 'de_DE', '-f', 'ISO-8859-1', '--no-archive',
    './@OUTPUT@'])

gst_tests = [
  'base/test_base.c',
  'conformance/test_buffers.c',
  'conformance/test_live.c',
  'conformance/test_lost_frames.c',
  'conformance/test_playback.c',
  'conformance/test_settings.c',
  'conformance/test_streams.c',
  'conformance/test_video.c',
  'elements/test_cameramotion.c',
  'elements/test_flow.c',
  'elements/test_kalmansmooth.c',
  'elements/test_motiondetect.c',
  'elements/test_motionenc.c',
  'elements/test_motionimport.c',
  'elements/test_motionstabilize.c',
  'elements/test_motiontestsrc.c',
  'elements/test_overlay_flow.c',
  'elements/test_overlay_poses.c',
  'elements/test_overlay_shapes.c',
  'elements/test_particletrack.c',
  'elements/test_particletrack_window.c',
  'meta/test_image.c',
  'meta/test_metas.c',
]
if analytics_dep.found()
  gst_tests += 'interop/test_analytics.c'
endif
if can_serialize
  gst_tests += 'meta/test_serialize.c'
endif

foreach source : gst_tests
  name = 'gst-' + source.split('/test_')[1].split('.')[0]
  test(name,
    executable(name, source, dependencies: [gst_test_dep, analytics_dep]),
    env: gst_test_env, depends: plugins, suite: 'gst', timeout: 600)
endforeach

if is_variable('pose_plugin')
  test('gst-board_text',
    executable('gst-board_text', 'pose/test_board_text.c',
      '../../gst/pose/gstmotionboard.c', dependencies: gst_test_dep),
    env: gst_test_env, suite: 'gst')
  foreach name : ['camera_source', 'ekfpose']
    test('gst-' + name,
      executable('gst-' + name, 'pose/test_@0@.c'.format(name),
        '../support/markers.c', c_args: samples_arg, dependencies: gst_test_dep),
      env: gst_test_env, depends: plugins, suite: 'gst', timeout: 600)
  endforeach
  test('gst-lenscalibrate',
    executable('gst-lenscalibrate', 'pose/test_lenscalibrate.c',
      '../support/chessboard.c', dependencies: gst_test_dep),
    env: gst_test_env, depends: plugins, suite: 'gst', timeout: 600)
  test('gst-board_pose',
    executable('gst-board_pose', 'pose/test_board_pose.cpp',
      '../support/markers.c', dependencies: [gst_test_dep, opencv_dep]),
    env: gst_test_env, depends: plugins, suite: 'gst', timeout: 600)
  test('gst-dictionaries',
    executable('gst-dictionaries', 'pose/test_dictionaries.cpp',
      '../support/markers.c', '../../gst/pose/gstmotioncodebook.c',
      include_directories: include_directories('../../gst'),
      dependencies: [gst_test_dep, opencv_dep]),
    env: gst_test_env, depends: plugins, suite: 'gst', timeout: 600)
endif
