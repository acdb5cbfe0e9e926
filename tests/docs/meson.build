test('pipelines', find_program('run_pipelines.py'),
  env: gst_test_env, depends: plugins, suite: 'docs', timeout: 600)

test('property-tables', find_program('../../tools/property_tables.py'),
  args: '--check', env: gst_test_env, depends: plugins, suite: 'docs',
  timeout: 600)

test('demo', find_program('run_demo.sh'),
  env: {
    'BUILD': meson.project_build_root(),
    'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  },
  depends: plugins, suite: 'docs', timeout: 600)
