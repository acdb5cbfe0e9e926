samples_arg = '-DSAMPLES="@0@"'.format(
  meson.project_source_root() / 'tests/fuzz/seeds/calibration')

test('pose-calibration_files',
  executable('pose-calibration_files', 'test_calibration_files.c',
    c_args: samples_arg,
    dependencies: lib_test_dep),
  suite: 'lib', timeout: 600)

if not (is_variable('pose_plugin') and is_variable('gst_test_dep'))
  subdir_done()
endif

test('gst-ekfpose',
  executable('gst-ekfpose', 'test_ekfpose.c', '../lib/pose/markers.c',
    c_args: samples_arg,
    dependencies: gst_test_dep),
  env: gst_test_env, depends: plugins, suite: 'gst', timeout: 600)
test('gst-dictionaries',
  executable('gst-dictionaries', 'test_dictionaries.cpp',
    dependencies: [gst_test_dep, opencv_dep]),
  env: gst_test_env, depends: plugins, suite: 'gst', timeout: 600)
