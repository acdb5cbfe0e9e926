/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Time and memory against the frame's size, the stream's length, and the number
 * of streams. */

#include "flow_data.hpp"

#include <malloc.h>

#include <filesystem>
#include <fstream>
#include <future>

/* The most that a run adds to the process. */
static double
peak_megabytes (const std::string &chain, const Frames &frames)
{
  double peak = 0;

  malloc_trim (0);
  double before = resident_megabytes ();
  run_chain (chain, frames, [&] (int, GstBuffer *) {
    peak = std::max (peak, resident_megabytes ());
  });
  return peak - before;
}

BENCH_SECTION (sizes)
{
  for (int height : { 360, 720, 1080, 2160 }) {
    if (options.quick && height > 360)
      break;

    const Frames frames =
        timing_frames (options, { height * 16 / 9, height }, 8);
    double empty = peak_megabytes ("identity", frames);

    for (const char *chain : { "lkflow max-points=1000", "lkflow mode=dense",
             "farnebackflow", "assimflow" }) {
      double megabytes = peak_megabytes (chain, frames) - empty,
             ms = time_chain (chain, frames);
      printf ("  %4dp %-24s %7.1f ms, %5.1f ns a pixel, %4.0f MB\n", height,
          chain, ms, 1e6 * ms / frames[0].total (), megabytes);
    }
  }
}

BENCH_SECTION (endurance)
{
  const int count = options.quick ? 100 : 100000, loop = 50;
  const Frames scene = scene_frames ({ 128, 96 }, loop);
  Frames frames;

  /* The jump back to the start ends tracks and starts new ones. */
  frames.reserve (count);
  for (int i = 0; i < count; i++)
    frames.push_back (scene[i % loop]);

  for (const char *chain :
      { "motiondetect ! kalmansmooth", "cameramotion", "motionstabilize lag=5",
          "lkflow ! kalmansmooth lag=2", "lkflow mode=dense ! motionenc",
          "farnebackflow downscale=2 ! kalmansmooth", "assimflow downscale=4",
          "ekfpose", "particletrack boxes=30,40,30,30 ! motionoverlay" }) {
    double early = 0, late = 0;

    run_chain (chain, frames, [&] (int index, GstBuffer *) {
      if (index == count / 10 || index == count - 1)
        (index == count / 10 ? early : late) = resident_megabytes ();
    });
    printf ("  %-50s %+.2f MB from frame %d to %d\n", chain, late - early,
        count / 10, count);
  }
}

static int
count_workers ()
{
  int count = 0;

  for (const auto &task :
      std::filesystem::directory_iterator ("/proc/self/task")) {
    std::string name;
    std::ifstream (task.path () / "comm") >> name;
    count += name == "motion-worker";
  }
  return count;
}

/* Sixteen runs, `at_once` at a time, so that both ways do the same work. */
static double
total_fps (const char *chain, const Frames &frames, int at_once)
{
  const int runs = 16;
  gint64 start = g_get_monotonic_time ();

  for (int done = 0; done < runs; done += at_once) {
    std::vector<std::future<double>> streams (at_once);

    for (auto &stream : streams)
      stream = std::async (
          std::launch::async, [&] { return run_chain (chain, frames); });
    for (auto &stream : streams)
      stream.get ();
  }
  return 1e6 * runs * frames.size () / (g_get_monotonic_time () - start);
}

BENCH_SECTION (streams)
{
  const Frames frames = scene_frames ({ 640, 360 }, options.quick ? 3 : 60);

  for (const char *chain : { "lkflow", "lkflow mode=dense",
           "farnebackflow ! kalmansmooth", "assimflow downscale=4", "ekfpose",
           "particletrack boxes=170,220,110,80" }) {
    double one = 0, many = 0;

    /* In turns, so that a change in the machine's speed falls on both. */
    for (int round = 0; round < 4; round++) {
      one += total_fps (chain, frames, 1) / 4;
      many += total_fps (chain, frames, 16) / 4;
    }
    printf (
        "  %-36s 1 stream %5.0f fps, 16 streams %5.0f fps in all: %3.0f%%\n",
        chain, one, many, 100 * many / one);
  }
  printf ("  %d worker thread(s)\n", count_workers ());
}
