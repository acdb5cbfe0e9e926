here_built = meson.current_build_dir()
gst_inc = include_directories('.')

meta_sources = files(
  'meta/gstmotionabi.c',
  'meta/gstmotionboxesmeta.c',
  'meta/gstmotionegomotionmeta.c',
  'meta/gstmotionflowmeta.c',
  'meta/gstmotionimage.c',
  'meta/gstmotionmaskmeta.c',
  'meta/gstmotionmeta.c',
  'meta/gstmotionpointsmeta.c',
  'meta/gstmotionposesmeta.c',
  'meta/gstmotionserialize.c',
)

base_sources = files(
  'base/gstmotionexclude.c',
  'base/gstmotionfilter.c',
  'base/gstmotionflowfilter.c',
  'base/gstmotionlist.c',
  'base/gstmotionneighbours.c',
  'base/gstmotionorientation.c',
  'base/gstmotionpace.c',
  'base/gstmotionpicture.c',
  'base/gstmotionproperties.c',
  'base/gstmotionspares.c',
  'base/gstmotiontimeline.c',
  'interop/gstmotionanalytics.c',
  'interop/gstmotioncoverage.c',
  'interop/gstmotiondetections.c',
  'interop/gstmotionmessage.c',
  'interop/gstmotionprivatemeta.c',
  'interop/gstmotionreceipt.c',
  'interop/gstmotionregions.c',
)

plugin_sources = files(
  'elements/gstassimflow.c',
  'elements/gstcameramotion.c',
  'elements/gstfarnebackflow.c',
  'elements/gstkalmansmooth.c',
  'elements/gstlkflow.c',
  'elements/gstmotiondetect.c',
  'elements/gstmotionenc.c',
  'elements/gstmotiontestsrc.c',
  'elements/motionimport/gstmotionattach.c',
  'elements/motionimport/gstmotionimport.c',
  'elements/motionimport/gstmotionmatch.c',
  'elements/motionimport/gstmotionnumbering.c',
  'elements/motionoverlay/gstmotioncanvas.c',
  'elements/motionoverlay/gstmotionchart.c',
  'elements/motionoverlay/gstmotiondrawboxes.c',
  'elements/motionoverlay/gstmotiondrawcameramotion.c',
  'elements/motionoverlay/gstmotiondrawcoverage.c',
  'elements/motionoverlay/gstmotiondrawflow.c',
  'elements/motionoverlay/gstmotiondrawmask.c',
  'elements/motionoverlay/gstmotiondrawpoints.c',
  'elements/motionoverlay/gstmotiondrawposes.c',
  'elements/motionoverlay/gstmotionoverlay.c',
  'elements/motionstabilize/gstmotioncarry.c',
  'elements/motionstabilize/gstmotionstabilize.c',
  'elements/particletrack/gstparticleroster.c',
  'elements/particletrack/gstparticletrack.c',
  'elements/plugin.c',
)

can_serialize = gst_dep.version().version_compare('>= 1.24')

# Run paths are relative, so an installed tree works wherever it is put.
libgstmotion = shared_library('gstmotion-' + api_version, meta_sources,
  dependencies: [motion_dep, gst_dep, gst_video_dep],
  gnu_symbol_visibility: 'hidden',
  version: '0.0.0',
  install: true,
  install_rpath: '$ORIGIN')
gstmotion_dep = declare_dependency(link_with: libgstmotion,
  dependencies: [motion_dep, gst_dep])

install_subdir('../include/gst/motion',
  install_dir: get_option('includedir') / 'gstreamer-1.0/gst')
pkgconfig.generate(libgstmotion,
  name: 'gstreamer-motion-' + api_version,
  description: 'The metadata that the gst-motion elements attach',
  subdirs: 'gstreamer-1.0',
  requires: [libmotion, gst_dep],
  variables: 'pluginsdir=${libdir}/gstreamer-1.0')

analytics_dep = dependency('gstreamer-analytics-1.0', version: '>= 1.24',
  required: get_option('analytics'))

# Private, but shared: both plugins derive from the one GstMotionFilter type.
libgstmotionbase = shared_library('gstmotionbase', base_sources,
  c_args: analytics_dep.found() ? '-DHAVE_GST_ANALYTICS' : [],
  dependencies: [gstmotion_dep, gst_base_dep, gst_video_dep, analytics_dep],
  install: true,
  install_dir: get_option('libdir') / 'gst-motion',
  install_rpath: '$ORIGIN/..')
base_dep = declare_dependency(link_with: libgstmotionbase,
  include_directories: gst_inc,
  dependencies: [gstmotion_dep, gst_base_dep, gst_video_dep])

plugin_args = [
  '-DPACKAGE="@0@"'.format(meson.project_name()),
  '-DVERSION="@0@"'.format(meson.project_version()),
]
plugin_dir = get_option('libdir') / 'gstreamer-1.0'
plugin_rpath = '$ORIGIN/..:$ORIGIN/../gst-motion'

plugins = [shared_module('gstmotion', plugin_sources,
  c_args: plugin_args,
  dependencies: [base_dep, cairo_dep, scene_dep],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir,
  install_rpath: plugin_rpath)]

subdir('pose')

meson.override_dependency('gstreamer-motion-' + api_version,
  declare_dependency(dependencies: gstmotion_dep,
    variables: {'pluginsdir': here_built}))
devenv = environment()
devenv.prepend('GST_PLUGIN_PATH', here_built)
meson.add_devenv(devenv)

subdir('python')
