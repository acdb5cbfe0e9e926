# Any compiler checks that the targets build; run.sh links and runs them.
foreach name : ['calibration', 'lists', 'recording']
  fuzz_target = static_library('fuzz-target-' + name, 'fuzz_' + name + '.c',
    name == 'lists' ? files('../../gst/base/gstmotionlist.c') : [],
    include_directories: gst_inc,
    dependencies: motion_internal_dep)
  if cc.get_id() == 'clang'
    executable('fuzz-' + name,
      link_whole: fuzz_target,
      link_args: '-fsanitize=fuzzer',
      dependencies: motion_internal_dep,
      build_by_default: false)
  endif
endforeach
