examples = {}
foreach name : ['growth_model', 'track_points']
  examples += {name: executable(name, name + '.c', dependencies: motion_dep)}
endforeach

if have_gst
  examples += {'follow_targets': executable('follow_targets', 'follow_targets.c',
    dependencies: [gstmotion_dep, dependency('gstreamer-app-1.0')])}
endif
