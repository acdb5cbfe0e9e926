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
  link_whole: static_library('gst-sanitizers', 'sanitizers.c',
    dependencies: glib_dep),
  include_directories: '.',
  compile_args: '-DTEST_LOCALE_DIR="@0@"'.format(meson.current_build_dir()),
  link_with: static_library('gst-support', 'support.c', 'conformance/chains.c',
    c_args: '-DTEST_SOURCE_DIR="@0@"'.format(meson.current_source_dir()),
    include_directories: '.',
    dependencies: [gst_check_dep, base_dep]),
  dependencies: [gst_check_dep, dependency('gstreamer-app-1.0'), json_dep, scene_dep, base_dep])

custom_target('locale', output: 'de_DE', build_by_default: true, command: ['localedef', '-i', 'de_DE', '-f', 'ISO-8859-1', '--no-archive', './@OUTPUT@'])

foreach source : run_command(list_files, meson.current_source_dir(),
    '-name', 'test_*.c', check: true).stdout().split()
  name = 'gst-' + source.split('/test_')[1].split('.')[0]
  if ((name == 'gst-analytics' and not analytics_dep.found())
      or (name == 'gst-serialize' and not can_serialize))
    continue
  endif
  test(name,
    executable(name, source, dependencies: [gst_test_dep, analytics_dep]),
    env: gst_test_env, depends: plugins, suite: 'gst', timeout: 600)
endforeach
