if have_opencv and not get_option('benchmarks').disabled()
  bench = executable('bench',
    run_command(list_files, meson.current_source_dir(), '-name', '*.cpp',
      check: true).stdout().split(),
    cpp_args: '-DPLUGIN_PATH="@0@"'.format(meson.project_build_root() / 'gst'),
    dependencies: [opencv_dep, gst_check_dep, scene_dep, base_dep])
  benchmark('bench', bench, depends: plugins, timeout: 3600)
endif
