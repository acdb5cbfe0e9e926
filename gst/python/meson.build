# The scanner and Python both load the library, so it must run on this machine
# with no sanitizer's runtime.
gir_option = get_option('introspection').disable_auto_if(
  meson.is_cross_build() or meson.is_subproject()
  or get_option('b_sanitize') != 'none')
if not dependency('gobject-introspection-1.0', required: gir_option).found()
  subdir_done()
endif

gir = import('gnome').generate_gir(libgstmotion, libmotion,
  sources: files('annotations.h',
    '../../include/motion/results.h',
    '../../include/motion/camera_motion.h',
    '../../include/motion/field.h',
    '../../include/motion/mask.h',
    '../../include/gst/motion/gstmotionboxesmeta.h',
    '../../include/gst/motion/gstmotionegomotionmeta.h',
    '../../include/gst/motion/gstmotionflowmeta.h',
    '../../include/gst/motion/gstmotionmaskmeta.h',
    '../../include/gst/motion/gstmotionpointsmeta.h',
    '../../include/gst/motion/gstmotionposesmeta.h',
    '../../include/gst/motion/motion.h'),
  namespace: 'GstMotion',
  nsversion: api_version,
  identifier_prefix: ['GstMotion', 'Motion'],
  symbol_prefix: ['gst_motion', 'gst', 'motion'],
  header: 'gst/motion/motion.h',
  includes: 'Gst-1.0',
  export_packages: 'gstreamer-motion-' + api_version,
  dependencies: gstmotion_dep,
  extra_args: ['--quiet', '--add-init-section=extern void gst_init (int *, char ***);'
    + 'g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE); gst_init (NULL, NULL);'],
  install: true)

python = import('python').find_installation(required: false)
if python.found()
  python.install_sources('gi/overrides/GstMotion.py', subdir: 'gi/overrides',
    pure: true)
  python.install_sources('_gstmotion_pipeline.py', pure: true)
endif

python_paths = {
  'GI_TYPELIB_PATH': meson.current_build_dir(),
  'LD_LIBRARY_PATH': here_built,
  'PYTHONPATH': meson.current_source_dir(),
}
devenv = environment()
devenv.prepend('PYTHONPATH', meson.current_source_dir())
meson.add_devenv(devenv)
