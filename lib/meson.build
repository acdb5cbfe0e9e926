lib_inc = include_directories('.')
lib_deps = [glib_dep, math_dep, threads_dep, yaml_dep, zlib_dep]
lib_args = ['-DG_LOG_DOMAIN="Motion"']

lib_sources = files(
  'camera/calibration.c',
  'camera/calibration_keys.c',
  'camera/camera.c',
  'core/abi.c',
  'core/array.c',
  'core/cpu.c',
  'core/error.c',
  'core/id_index.c',
  'core/log.c',
  'core/memory.c',
  'core/parallel.c',
  'core/params.c',
  'core/random.c',
  'core/results.c',
  'draw/kernels.c',
  'draw/painter.c',
  'draw/shapes.c',
  'draw/target.c',
  'draw/wash.c',
  'egomotion/background.c',
  'egomotion/cells.c',
  'egomotion/egomotion.c',
  'egomotion/kernels.c',
  'egomotion/tile.c',
  'estimate/imm.c',
  'estimate/kalman.c',
  'estimate/kinematic.c',
  'estimate/particle_filter.c',
  'estimate/smoother.c',
  'field/cut.c',
  'field/field.c',
  'field/import.c',
  'field/pool.c',
  'flow/assimilation/assimilation.c',
  'flow/assimilation/horn_schunck.c',
  'flow/assimilation/kernels.c',
  'flow/assimilation/model.c',
  'flow/assimilation/observe.c',
  'flow/assimilation/solve.c',
  'flow/assimilation/step.c',
  'flow/farneback/farneback.c',
  'flow/farneback/kernels.c',
  'flow/farneback/level.c',
  'flow/inverse_search/dense_flow.c',
  'flow/inverse_search/kernels.c',
  'flow/inverse_search/patches.c',
  'flow/variational/kernels.c',
  'flow/variational/refine.c',
  'geometry/camera_motion.c',
  'geometry/fit.c',
  'geometry/homography.c',
  'geometry/rect.c',
  'image/blur.c',
  'image/cadence.c',
  'image/change.c',
  'image/frame.c',
  'image/image.c',
  'image/kernels.c',
  'image/missing.c',
  'image/noise.c',
  'image/plane.c',
  'image/pyramid.c',
  'image/resample.c',
  'io/document/document.c',
  'io/document/json.c',
  'io/document/npz.c',
  'io/document/xml.c',
  'io/document/yaml.c',
  'io/read/cells.c',
  'io/read/finish.c',
  'io/read/json.c',
  'io/read/layout.c',
  'io/read/read.c',
  'io/read/recording.c',
  'io/read/table.c',
  'io/text/text.c',
  'io/write/csv.c',
  'io/write/json.c',
  'io/write/write.c',
  'linalg/assignment.c',
  'linalg/matrix.c',
  'linalg/rotation.c',
  'marker/detect/detector_input.c',
  'marker/detect/edge.c',
  'marker/detect/grid.c',
  'marker/detect/outline.c',
  'marker/detect/projection.c',
  'marker/detect/search.c',
  'marker/finder.c',
  'marker/pose/orientation.c',
  'marker/pose/planar.c',
  'marker/pose/pose_filter.c',
  'marker/track.c',
  'marker/tracker.c',
  'points/anchor.c',
  'points/carrier.c',
  'points/corners.c',
  'points/follow.c',
  'points/kernels.c',
  'points/lucas_kanade.c',
  'points/neighbours.c',
  'points/point.c',
  'points/seed.c',
  'points/tracker.c',
  'smooth/boxes/filter.c',
  'smooth/boxes/match.c',
  'smooth/boxes/signature.c',
  'smooth/boxes/trust.c',
  'smooth/field/filter.c',
  'smooth/field/fusion.c',
  'smooth/field/kernels.c',
  'smooth/history.c',
  'smooth/jitter.c',
  'smooth/path.c',
  'smooth/points/filter.c',
  'smooth/steady.c',
  'tracker/appearance/appearance.c',
  'tracker/appearance/correlation.c',
  'tracker/appearance/features.c',
  'tracker/appearance/fourier.c',
  'tracker/appearance/histogram.c',
  'tracker/appearance/kernels.c',
  'tracker/appearance/palette.c',
  'tracker/appearance/scale_filter.c',
  'tracker/appearance/view.c',
  'tracker/cloud.c',
  'tracker/confirmation.c',
  'tracker/rival.c',
  'tracker/search.c',
  'tracker/target.c',
  'tracker/tracker.c',
)

simd_sources = files(
  'draw/kernels_simd.c',
  'egomotion/kernels_simd.c',
  'flow/assimilation/kernels_simd.c',
  'flow/farneback/kernels_simd.c',
  'flow/inverse_search/kernels_simd.c',
  'flow/variational/kernels_simd.c',
  'image/kernels_simd.c',
  'points/kernels_simd.c',
  'smooth/field/kernels_simd.c',
  'tracker/appearance/kernels_simd.c',
)

scene_sources = files(
  'scene/layers.c',
  'scene/render.c',
  'scene/texture.c',
)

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

# The pool's threads last as long as the process, so dlclose must leave their code.
libmotion = library('motion-' + api_version,
  link_args: cc.get_supported_link_arguments('-Wl,-z,nodelete'),
  link_whole: lib_static,
  include_directories: public_inc, # For the uninstalled pkg-config file.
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
scene_dep = declare_dependency(include_directories: lib_inc,
  link_with: static_library('motion-scene', scene_sources,
    include_directories: [public_inc, lib_inc],
    dependencies: [glib_dep, math_dep],
    gnu_symbol_visibility: 'hidden'))
