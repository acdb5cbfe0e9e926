lib_inc = include_directories('.')
lib_deps = [glib_dep, math_dep, threads_dep, yaml_dep, zlib_dep]
lib_args = ['-DG_LOG_DOMAIN="Motion"']

lib_sources = files(
  'core/array.c',
  'core/cpu.c',
  'core/error.c',
  'core/memory.c',
  'core/parallel.c',
  'core/params.c',
  'core/random.c',
  'core/results.c',
  'core/text.c',
  'filter/kalman.c',
  'filter/kinematic.c',
  'filter/particle_filter.c',
  'filter/smoother.c',
  'flow/anchor.c',
  'flow/assim_kernels.c',
  'flow/assim_model.c',
  'flow/assim_observe.c',
  'flow/assim_solve.c',
  'flow/assim_step.c',
  'flow/assimilation.c',
  'flow/corners.c',
  'flow/cut.c',
  'flow/dense_flow.c',
  'flow/farneback.c',
  'flow/farneback_kernels.c',
  'flow/farneback_level.c',
  'flow/frame.c',
  'flow/horn_schunck.c',
  'flow/lucas_kanade.c',
  'flow/missing.c',
  'flow/neighbours.c',
  'flow/patch_kernels.c',
  'flow/patches.c',
  'flow/point.c',
  'flow/point_carrier.c',
  'flow/point_follow.c',
  'flow/point_kernels.c',
  'flow/point_seed.c',
  'flow/point_tracker.c',
  'flow/refine.c',
  'flow/refine_kernels.c',
  'image/blur.c',
  'image/field.c',
  'image/field_import.c',
  'image/field_pool.c',
  'image/image.c',
  'image/kernels.c',
  'image/noise.c',
  'image/plane.c',
  'image/pyramid.c',
  'image/resample.c',
  'io/read.c',
  'io/read_cells.c',
  'io/read_finish.c',
  'io/read_json.c',
  'io/read_layout.c',
  'io/read_table.c',
  'io/read_tokens.c',
  'io/recording.c',
  'io/write.c',
  'io/write_csv.c',
  'io/write_json.c',
  'linalg/assignment.c',
  'linalg/matrix.c',
  'linalg/rotation.c',
  'pose/bank.c',
  'pose/calibration.c',
  'pose/calibration_keys.c',
  'pose/camera.c',
  'pose/chart.c',
  'pose/document.c',
  'pose/document_npz.c',
  'pose/document_xml.c',
  'pose/document_yaml.c',
  'pose/edge.c',
  'pose/grid.c',
  'pose/homography.c',
  'pose/marker_track.c',
  'pose/marker_tracker.c',
  'pose/outline.c',
  'pose/patch.c',
  'pose/planar.c',
  'pose/pose_filter.c',
  'pose/search.c',
  'track/appearance/appearance.c',
  'track/appearance/cloud.c',
  'track/appearance/correlation.c',
  'track/appearance/features.c',
  'track/appearance/fourier.c',
  'track/appearance/histogram.c',
  'track/appearance/kernels.c',
  'track/appearance/palette.c',
  'track/appearance/rival.c',
  'track/appearance/scale_filter.c',
  'track/appearance/search.c',
  'track/appearance/target.c',
  'track/appearance/tracker.c',
  'track/appearance/view.c',
  'track/box_filter.c',
  'track/box_match.c',
  'track/box_trust.c',
  'track/field_filter.c',
  'track/field_fusion.c',
  'track/field_kernels.c',
  'track/history.c',
  'track/id_index.c',
  'track/jitter.c',
  'track/path.c',
  'track/point_filter.c',
  'track/steady.c',
)

simd_sources = files(
  'flow/assim_kernels_simd.c',
  'flow/farneback_kernels_simd.c',
  'flow/patch_kernels_simd.c',
  'flow/point_kernels_simd.c',
  'flow/refine_kernels_simd.c',
  'image/kernels_simd.c',
  'track/appearance/kernels_simd.c',
  'track/field_kernels_simd.c',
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
scene_dep = declare_dependency(include_directories: lib_inc,
  link_with: static_library('motion-scene', scene_sources,
    include_directories: [public_inc, lib_inc],
    dependencies: [glib_dep, math_dep],
    gnu_symbol_visibility: 'hidden'))
