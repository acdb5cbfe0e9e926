check_dep = dependency('check', required: tests_option)
if not check_dep.found()
  subdir_done()
endif

kernels = executable('kernels',
  'kernels/appearance.c',
  'kernels/dense.c',
  'kernels/farneback.c',
  'kernels/harness.c',
  'kernels/image.c',
  'kernels/points.c',
  'kernels/temporal.c',
  dependencies: motion_internal_dep)
test('kernels', kernels, suite: 'lib', timeout: 300)
benchmark('kernels', kernels, args: '--bench', timeout: 300)

lib_test_dep = declare_dependency(
  include_directories: 'lib',
  link_with: static_library('lib-support',
    'lib/footage.c',
    'lib/pose/markers.c',
    'lib/suite.c',
    'lib/track/clip.c',
    'lib/track/stage.c',
    include_directories: 'lib',
    dependencies: [check_dep, motion_internal_dep, scene_dep]),
  dependencies: [check_dep, scene_dep, motion_internal_dep])

lib_tests = [
  'lib/core/test_parallel.c',
  'lib/core/test_text.c',
  'lib/filter/test_kalman.c',
  'lib/filter/test_kalman_opencv.cpp',
  'lib/filter/test_particle_filter.c',
  'lib/flow/test_assimilation.c',
  'lib/flow/test_dense.c',
  'lib/flow/test_point_tracker.c',
  'lib/image/test_planes.c',
  'lib/io/test_read.c',
  'lib/io/test_round_trip.c',
  'lib/linalg/test_matrix.c',
  'lib/pose/test_camera_models.cpp',
  'lib/pose/test_marker_outline.c',
  'lib/pose/test_marker_tracker.c',
  'lib/pose/test_pose_filter.c',
  'lib/track/test_appearance_fourier.c',
  'lib/track/test_box_filter.c',
  'lib/track/test_field_filter.c',
  'lib/track/test_particle_tracker.c',
  'lib/track/test_point_filter.c',
  'lib/track/test_steady_extremes.c',
]

foreach source : lib_tests
  name = source.split('/')[1] + '-' + source.split('/test_')[1].split('.')[0]
  if source.endswith('.c')
    test(name, executable(name, source, dependencies: lib_test_dep),
      suite: 'lib', timeout: 600)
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
subdir('pose')
subdir('embedding')
