if get_option('pose').disabled() or not have_opencv
  subdir_done()
endif

# ArUco moved from the contrib module into objdetect in 4.7.
aruco_header = 'opencv2/aruco.hpp'
if opencv_dep.version().version_compare('>= 4.7')
  aruco_header = 'opencv2/objdetect/aruco_detector.hpp'
endif
if not meson.get_compiler('cpp').has_header(aruco_header,
    dependencies: opencv_dep, required: get_option('pose'))
  subdir_done()
endif

# opencv4.pc lists every module; b_asneeded keeps only those that are called.
pose_plugin = shared_module('gstmotionpose',
  'gstekfpose.c',
  'gstlenscalibrate.c',
  'gstmotionaruco.cpp',
  'gstmotionboard.c',
  'gstmotioncamerasource.c',
  'gstmotionchessboard.cpp',
  'gstmotioncodebook.c',
  'gstmotioncontours.c',
  'gstmotionhint.c',
  'gstmotionquad.c',
  'gstmotionsizes.c',
  'plugin.c',
  c_args: plugin_args,
  dependencies: [base_dep, opencv_dep],
  gnu_symbol_visibility: 'inlineshidden',
  link_args: '-Wl,--version-script=@0@/exports.map'.format(
    meson.current_source_dir()),
  link_depends: 'exports.map',
  override_options: ['b_asneeded=true'],
  install: true,
  install_dir: plugin_dir,
  install_rpath: plugin_rpath)
plugins += pose_plugin
