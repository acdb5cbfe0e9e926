check_dep = dependency('check', required: tests_option)
if not check_dep.found()
  subdir_done()
endif

kernels = executable('kernels',
  'kernels/appearance.c',
  'kernels/assimilation.c',
  'kernels/dense.c',
  'kernels/draw.c',
  'kernels/egomotion.c',
  'kernels/farneback.c',
  'kernels/field.c',
  'kernels/foreground.c',
  'kernels/harness.c',
  'kernels/image.c',
  'kernels/points.c',
  'kernels/warp.c',
  dependencies: motion_internal_dep)
test('kernels', kernels, suite: 'lib', timeout: 300)
benchmark('kernels', kernels, args: '--bench', timeout: 300)

tests_inc = include_directories('.')
samples_arg = '-DSAMPLES="@0@"'.format(
  meson.current_source_dir() / 'fuzz/seeds/calibration')
lib_test_dep = declare_dependency(
  include_directories: tests_inc,
  compile_args: [samples_arg, '-DLIBMOTION="@0@"'.format(libmotion.full_path())],
  link_with: static_library('lib-support',
    'support/chessboard.c',
    'support/clip.c',
    'support/footage.c',
    'support/markers.c',
    'support/patterns.c',
    'support/stage.c',
    'support/suite.c',
    dependencies: [check_dep, motion_internal_dep, scene_dep]),
  dependencies: [check_dep, scene_dep, motion_internal_dep,
    cc.find_library('dl', required: false)])

lib_tests = [
  'lib/camera/test_calibration_files.c',
  'lib/camera/test_calibrator.c',
  'lib/camera/test_models.cpp',
  'lib/core/test_parallel.c',
  'lib/draw/test_painter.c',
  'lib/egomotion/test_egomotion.c',
  'lib/estimate/test_kalman.c',
  'lib/estimate/test_kalman_opencv.cpp',
  'lib/estimate/test_particle_filter.c',
  'lib/flow/test_assimilation.c',
  'lib/flow/test_assimilation_fluid.c',
  'lib/flow/test_dense.c',
  'lib/flow/test_farneback.c',
  'lib/flow/test_inverse_search.c',
  'lib/foreground/test_foreground.c',
  'lib/image/test_cadence.c',
  'lib/image/test_planes.c',
  'lib/io/test_formats.c',
  'lib/io/test_read.c',
  'lib/io/test_round_trip.c',
  'lib/io/test_text.c',
  'lib/linalg/test_matrix.c',
  'lib/marker/test_board.c',
  'lib/marker/test_outline.c',
  'lib/marker/test_pose_filter.c',
  'lib/marker/test_tracker.c',
  'lib/points/test_levels.c',
  'lib/points/test_lifetime.c',
  'lib/points/test_tracker.c',
  'lib/smooth/test_boxes.c',
  'lib/smooth/test_extremes.c',
  'lib/smooth/test_field.c',
  'lib/smooth/test_points.c',
  'lib/stabilize/test_course.c',
  'lib/stabilize/test_stabilizer.c',
  'lib/stabilize/test_warp.c',
  'lib/tracker/test_crowd.c',
  'lib/tracker/test_fourier.c',
  'lib/tracker/test_tracker.c',
  'lib/tracker/test_view.c',
]

foreach source : lib_tests
  name = source.split('/')[1] + '-' + source.split('/test_')[1].split('.')[0]
  if source.endswith('.c')
    test(name, executable(name, source, dependencies: lib_test_dep),
      depends: libmotion, suite: 'lib', timeout: 600)
  elif have_opencv
    test(name, executable(name, source, dependencies: [lib_test_dep, opencv_dep]),
      suite: 'lib', timeout: 600)
  endif
endforeach

if have_gst
  subdir('gst')
  subdir('fuzz')
endif
if is_variable('gst_test_dep')
  subdir('bench')
  subdir('docs')
endif
subdir('examples')

if (have_gst and get_option('b_sanitize') == 'none'
    and not meson.is_cross_build() and not meson.is_subproject())
  test('devenv', find_program('tools/test_devenv.sh'),
    args: meson.project_build_root(), depends: plugins, suite: 'examples',
    env: {'GST_REGISTRY': meson.current_build_dir() / 'registry.bin'},
    timeout: 600)
endif
