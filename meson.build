project('gst-motion', 'c',
  version: '1.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
  default_options: [
    'buildtype=debugoptimized',
    'c_std=c11',
    'cpp_std=c++17',
    'warning_level=2',
  ])

api_version = '1.0'
cc = meson.get_compiler('c')

version = meson.project_version().split('.')
core_header = import('fs').read('include/motion/core.h')
foreach part, index : {'MAJOR': 0, 'MINOR': 1, 'MICRO': 2}
  define = '#define MOTION_VERSION_@0@ @1@\n'.format(part, version[index])
  assert(core_header.contains(define), 'include/motion/core.h needs ' + define)
endforeach

add_project_arguments(
  cc.get_supported_arguments(
    '-Werror=vla',
    '-Werror=missing-prototypes',
    '-Wshadow',
    '-Wno-unused-parameter',
    '-Wno-missing-field-initializers',
    '-fno-math-errno'),
  '-D_POSIX_C_SOURCE=200809L',
  language: 'c')

gst_version = '>= 1.20'
glib_dep = dependency('glib-2.0', version: '>= 2.68')
math_dep = cc.find_library('m', required: false)
threads_dep = dependency('threads')
yaml_dep = dependency('yaml-0.1')
zlib_dep = dependency('zlib')

plugins_option = get_option('plugins')
cairo_dep = dependency('cairo', required: plugins_option)
gst_dep = dependency('gstreamer-1.0', version: gst_version,
  required: plugins_option)
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version,
  required: plugins_option)
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version,
  required: plugins_option)
have_gst = (cairo_dep.found() and gst_dep.found() and gst_base_dep.found()
  and gst_video_dep.found())

# A parent project gets only the libraries and plugins, unless it asks for more.
tests_option = get_option('tests').disable_auto_if(meson.is_subproject())
examples_option = get_option('examples').disable_auto_if(meson.is_subproject())
benchmarks_option = get_option('benchmarks').require(
  have_gst and tests_option.allowed(),
  error_message: 'the benchmarks need the plugins and the tests')
pose_option = get_option('pose').require(have_gst,
  error_message: 'ekfpose needs the plugins')

# With both of these disabled, nothing looks for OpenCV or a C++ compiler.
opencv_option = pose_option
if benchmarks_option.enabled() or pose_option.disabled()
  opencv_option = benchmarks_option
endif
opencv_dep = dependency('opencv4', version: '>= 4.5', include_type: 'system',
  required: opencv_option)
have_opencv = (opencv_dep.found()
  and add_languages('cpp', native: false, required: opencv_option))

pkgconfig = import('pkgconfig')
public_inc = include_directories('include')

subdir('lib')
if have_gst
  subdir('gst')
endif
if examples_option.allowed()
  subdir('examples')
endif
if tests_option.allowed()
  subdir('tests')
endif

summary({
  'Plugins': have_gst,
  'ekfpose': is_variable('pose_plugin'),
  'GstAnalytics': have_gst and analytics_dep.found(),
  'Introspection': is_variable('gir'),
}, bool_yn: true)
