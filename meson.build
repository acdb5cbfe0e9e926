project('gst-motion', 'c',
  version: '1.0.0',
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
cairo_dep = dependency('cairo')
gst_dep = dependency('gstreamer-1.0', version: gst_version)
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version)
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version)

opencv_dep = dependency('opencv4', version: '>= 4.5', include_type: 'system',
  required: get_option('pose').enabled() or get_option('benchmarks').enabled())
have_opencv = opencv_dep.found() and add_languages('cpp', native: false)

public_inc = include_directories('include')
list_files = [find_program('tools/list-files.sh')]

subdir('lib')
subdir('gst')
if not get_option('tests').disabled()
  subdir('tests')
endif
foreach source : run_command(list_files, meson.current_source_dir(),
    '-path', './examples/*.c', check: true).stdout().split()
  executable(source.split('/')[2].split('.')[0], source,
    dependencies: [gstmotion_dep, dependency('gstreamer-app-1.0')])
endforeach
