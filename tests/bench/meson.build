if have_opencv and not get_option('benchmarks').disabled()
  bench = executable('bench',
    'bench.cpp',
    'dense.cpp',
    'egomotion.cpp',
    'flow_data.cpp',
    'foreground.cpp',
    'pipelines.cpp',
    'points.cpp',
    'pose.cpp',
    'resources.cpp',
    'smooth.cpp',
    'stabilize.cpp',
    'track.cpp',
    '../support/chessboard.c',
    include_directories: tests_inc,
    cpp_args: '-DPLUGIN_PATH="@0@"'.format(meson.project_build_root() / 'gst'),
    dependencies: [opencv_dep, gst_check_dep, dependency('gstreamer-app-1.0'),
      scene_dep, base_dep])
  benchmark('bench', bench, depends: plugins, timeout: 3600)
endif
