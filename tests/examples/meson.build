# Debian's own Python, which is the one that has its gi and numpy.
test_python = find_program('/usr/bin/python3', 'python3', required: tests_option)
if not test_python.found()
  subdir_done()
endif

example_env = {
  'GST_PLUGIN_PATH': meson.project_build_root() / 'gst',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'EXAMPLES_BUILT': meson.project_build_root() / 'examples',
  'G_DEBUG': 'fatal-criticals',
  'PYTHONDONTWRITEBYTECODE': '1',
}
example_needs = have_gst ? plugins : []
example_tests = []

if examples_option.allowed() and not meson.is_cross_build()
  foreach name, program : examples
    example_tests += name
    example_needs += program
  endforeach
endif
if have_gst and get_option('b_sanitize') == 'none' and not meson.is_cross_build()
  example_tests += ['results_over_tcp', 'stabilize']
endif

if is_variable('gir') and run_command(test_python, '-c',
    'import gi, matplotlib, numpy', check: tests_option.enabled()).returncode() == 0
  example_env += python_paths
  example_needs += gir[1]
  example_tests += ['count_crossings', 'live_camera', 'record_motion']
  if is_variable('pose_plugin')
    example_tests += 'plot_pose'
  endif
  foreach name : ['analyze', 'metas']
    test('python-' + name, test_python,
      args: files('../gst/python/test_@0@.py'.format(name)),
      env: example_env, depends: example_needs, suite: 'examples',
      timeout: 600)
  endforeach
endif

if (is_variable('pose_plugin') and get_option('b_sanitize') == 'none'
    and not meson.is_cross_build() and run_command(test_python, '-c',
      'from cv2 import aruco', check: tests_option.enabled()).returncode() == 0)
  test('example-boards', test_python, args: files('test_boards.py'),
    env: example_env, depends: plugins, suite: 'examples', timeout: 600)
endif

foreach name : example_tests
  test('example-' + name, test_python,
    args: [files('test_examples.py'), 'Examples.test_' + name],
    env: example_env, depends: example_needs, suite: 'examples',
    timeout: 600)
endforeach
