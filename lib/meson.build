here = meson.current_source_dir()
lib_inc = include_directories('.')
lib_deps = [glib_dep, math_dep, threads_dep, yaml_dep, zlib_dep]
lib_args = ['-DG_LOG_DOMAIN="Motion"']

lib_sources = files(run_command(list_files, here, '-name', '*.c',
  '!', '-name', '*_simd.c', '!', '-path', './scene/*',
  check: true).stdout().split())
simd_sources = files(run_command(list_files, here, '-name', '*_simd.c',
  check: true).stdout().split())
scene_sources = files(run_command(list_files, here, '-path', './scene/*.c',
  check: true).stdout().split())

# Only the *_simd.c files get the instruction set's flags, so that everything
# else runs on any CPU of the family.
simd_libs = []
if host_machine.cpu_family() in ['x86_64', 'aarch64']
  lib_args += '-DMOTION_HAVE_SIMD'
  simd_args = ['-O3', '-ffp-contract=fast']
  if host_machine.cpu_family() == 'x86_64'
    simd_args += ['-mavx2', '-mfma']
  endif
  simd_libs += static_library('motion-simd', simd_sources,
    c_args: lib_args + simd_args,
    include_directories: [public_inc, lib_inc],
    dependencies: lib_deps,
    gnu_symbol_visibility: 'hidden')
endif

lib_static = static_library('motion-internal', lib_sources,
  c_args: lib_args,
  include_directories: [public_inc, lib_inc],
  dependencies: lib_deps,
  link_whole: simd_libs,
  gnu_symbol_visibility: 'hidden')

libmotion = library('motion-' + api_version,
  link_whole: lib_static,
  dependencies: lib_deps,
  version: '0.0.0',
  install: true)

motion_dep = declare_dependency(link_with: libmotion,
  include_directories: public_inc,
  dependencies: [glib_dep, math_dep])
meson.override_dependency('motion-' + api_version, motion_dep)

install_subdir('../include/motion',
  install_dir: get_option('includedir') / 'motion-' + api_version)
pkgconfig.generate(libmotion,
  description: 'Optical flow, tracking, pose and filters',
  subdirs: 'motion-' + api_version,
  requires: glib_dep)

# For tests, which reach past the public API.
motion_internal_dep = declare_dependency(link_with: lib_static,
  include_directories: [public_inc, lib_inc],
  dependencies: lib_deps)

# The generated scene is not public: motiontestsrc and the tests each link it.
scene_dep = declare_dependency(include_directories: lib_inc)
if scene_sources.length() > 0
  scene_dep = declare_dependency(include_directories: lib_inc,
    link_with: static_library('motion-scene', scene_sources,
      include_directories: [public_inc, lib_inc],
      dependencies: [glib_dep, math_dep],
      gnu_symbol_visibility: 'hidden'))
endif
