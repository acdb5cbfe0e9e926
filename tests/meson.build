here = meson.current_source_dir()
check_dep = dependency('check', required: tests_option)
if not check_dep.found()
  subdir_done()
endif

kernels = executable('kernels',
  run_command(list_files, here, '-path', './kernels/*.c',
    check: true).stdout().split(),
  dependencies: motion_internal_dep)
test('kernels', kernels, suite: 'lib', timeout: 300)
benchmark('kernels', kernels, args: '--bench', timeout: 300)

lib_test_dep = declare_dependency(
  include_directories: 'lib',
  link_with: static_library('lib-support',
    run_command(list_files, here, '-path', './lib/*.c', '!', '-name', 'test_*',
      check: true).stdout().split(),
    include_directories: 'lib',
    dependencies: [check_dep, motion_internal_dep, scene_dep]),
  dependencies: [check_dep, scene_dep, motion_internal_dep])

foreach source : run_command(list_files, here, '-path', './lib/*/test_*',
    check: true).stdout().split()
  name = source.split('/')[2] + '-' + source.split('/test_')[1].split('.')[0]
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
