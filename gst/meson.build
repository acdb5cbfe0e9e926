here = meson.current_source_dir()
gst_inc = include_directories('.')
sources = {}
foreach folder : ['meta', 'base', 'draw', 'elements']
  sources += {folder: files(run_command(list_files, here, '-path',
    './' + folder + '/*.c', check: true).stdout().split())}
endforeach

libgstmotion = library('gstmotion-' + api_version, sources['meta'],
  dependencies: [motion_dep, gst_dep, gst_video_dep],
  gnu_symbol_visibility: 'hidden',
  version: '0.0.0',
  install: true)
gstmotion_dep = declare_dependency(link_with: libgstmotion,
  dependencies: [motion_dep, gst_dep])

# Private, but shared: both plugins derive from the one GstMotionFilter type.
private_dir = get_option('prefix') / get_option('libdir') / 'gst-motion'
libgstmotionbase = library('gstmotionbase', sources['base'],
  dependencies: [gstmotion_dep, gst_base_dep, gst_video_dep],
  install: true,
  install_dir: private_dir)
base_dep = declare_dependency(link_with: libgstmotionbase,
  include_directories: gst_inc,
  dependencies: [gstmotion_dep, gst_base_dep, gst_video_dep])

plugin_args = [
  '-DPACKAGE="@0@"'.format(meson.project_name()),
  '-DVERSION="@0@"'.format(meson.project_version()),
]
plugin_dir = get_option('libdir') / 'gstreamer-1.0'

plugins = [shared_module('gstmotion', sources['elements'] + sources['draw'],
  c_args: plugin_args,
  dependencies: [base_dep, cairo_dep, scene_dep],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir)]

if import('fs').exists('pose/meson.build')
  subdir('pose')
endif
