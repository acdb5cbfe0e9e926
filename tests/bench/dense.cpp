/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow_data.hpp"
#include "support/eddies.h"

#include <opencv2/video/tracking.hpp>

static const cv::Size HD (1280, 720);
static const int MEDIUM = cv::DISOpticalFlow::PRESET_MEDIUM;

static void
race (const std::string &chain, const char *peer_name, const FlowPeer &peer,
    const Frames &frames)
{
  for (int threads : { 1, 2 })
    print_race (cv::format ("%s / %s, %d thread(s)", chain.c_str (), peer_name,
                    threads),
        time_chain (
            cv::format ("%s threads=%d", chain.c_str (), threads), frames),
        time_flow_peer (peer, frames, threads));
}

BENCH_SECTION (dense)
{
  const std::vector<FlowSequence> sequences = load_flow_sequences (options);
  const Frames frames = timing_frames (options, HD, 30);
  const struct {
    const char *chain, *name;
    FlowPeer peer;
  } matches[] = {
    { "farnebackflow", "Farneback", farneback_peer () },
    { "lkflow mode=dense", "DIS medium", dis_peer (MEDIUM) },
    { "lkflow mode=dense downscale=4", "DIS fast",
        dis_peer (cv::DISOpticalFlow::PRESET_FAST) },
  };

  for (const auto &match : matches) {
    printf ("  %s: error %.3f px, %s %.3f px\n", match.chain,
        chain_error (sequences, match.chain), match.name,
        peer_error (sequences, match.peer));
    race (match.chain, match.name, match.peer, frames);
  }
}

BENCH_SECTION (downscale)
{
  const std::vector<FlowSequence> sequences = load_flow_sequences (options);
  const Frames frames = timing_frames (options, HD, 20);

  for (const char *element : { "farnebackflow", "lkflow mode=dense" }) {
    for (int downscale : { 1, 2, 4, 8 }) {
      std::string chain = cv::format ("%s downscale=%d", element, downscale);

      printf ("  %-32s error %.2f px, %4.0f fps on 1 thread, %4.0f on 2\n",
          chain.c_str (), chain_error (sequences, chain),
          1e3 / time_chain (chain + " threads=1", frames),
          1e3 / time_chain (chain + " threads=2", frames));
    }
  }
}

/* The middle of the frame after the first scored pair's start is lost. */
static FlowSequence
with_hole (FlowSequence sequence, double margin)
{
  auto [index, truth] = *sequence.truth.begin ();
  cv::Point corner ((int) (margin * truth.cols), (int) (margin * truth.rows));
  cv::Rect hole (corner, cv::Point (truth.size ()) - corner);

  for (cv::Mat &frame : sequence.frames)
    frame = cv::Mat (cv::max (frame, 1));
  sequence.frames[index + 1](hole) = 0;
  sequence.truth = { { index,
      cv::Mat2f (truth.size (), cv::Vec2f (NAN, NAN)) } };
  truth (hole).copyTo (sequence.truth[index](hole));
  return sequence;
}

static Fields
repeat_last_field (const FlowSequence &sequence)
{
  int index = sequence.truth.begin ()->first;
  cv::Mat field;

  dis_peer (MEDIUM) (sequence.frames[index - 1], sequence.frames[index], field);
  return { { index, field } };
}

BENCH_SECTION (temporal)
{
  const std::vector<FlowSequence> clean = load_flow_sequences (options, 3);
  const Frames frames = timing_frames (options, HD, 20);
  std::vector<FlowSequence> changed = clean;

  std::transform (clean.begin (), clean.end (), changed.begin (),
      [] (const FlowSequence &sequence) { return with_noise (sequence, 12); });
  printf ("  %-40s error %.3f px, with noise of 12 %.3f px\n",
      "OpenCV DIS medium", peer_error (clean, dis_peer (MEDIUM)),
      peer_error (changed, dis_peer (MEDIUM)));
  for (const char *chain : { "farnebackflow", "farnebackflow ! kalmansmooth",
           "farnebackflow ! kalmansmooth lag=3", "lkflow mode=dense",
           "assimflow method=horn-schunck", "assimflow iterations=0",
           "assimflow", "assimflow observation=linear",
           "assimflow evolution=diffusion" })
    printf ("  %-40s error %.3f px, with noise of 12 %.3f px\n", chain,
        chain_error (clean, chain), chain_error (changed, chain));

  for (double margin : { 0.25, 0.0 }) {
    std::transform (clean.begin (), clean.end (), changed.begin (),
        [=] (const FlowSequence &sequence) {
          return with_hole (sequence, margin);
        });
    printf ("  %s lost: assimflow %.3f px, repeating DIS medium's last field "
            "%.3f px\n",
        margin > 0 ? "middle quarter" : "whole frame",
        chain_error (changed, "assimflow missing-value=0"),
        flow_error (changed, repeat_last_field));
  }

  race ("assimflow", "DIS medium", dis_peer (MEDIUM), frames);
  print_race ("farnebackflow ! kalmansmooth / Farneback, 1 thread(s)",
      time_chain ("farnebackflow threads=1 ! kalmansmooth threads=1", frames),
      time_flow_peer (farneback_peer (), frames, 1));
}

static FlowSequence
make_eddies (int seed)
{
  const int side = 256, count = 16, margin = 5;
  const Eddies eddies = eddies_make (seed);
  FlowSequence sequence = { "eddies", {}, {} };

  for (int frame = 0; frame < count; frame++) {
    cv::Mat1b picture (side, side);
    cv::Mat2f truth (side, side);

    picture.forEach ([&] (uint8_t &pixel, const int *at) {
      MotionVec2 place = { (float) at[1], (float) at[0] },
                 flow = eddies_flow (&eddies, place, frame + 1);

      pixel = cv::saturate_cast<uint8_t> (
          eddies_brightness (&eddies, place, frame));
      truth (at[0], at[1]) = { flow.x, flow.y };
    });
    sequence.frames.push_back (picture);
    if (frame >= margin && frame < count - margin)
      sequence.truth[frame] = truth;
  }
  return sequence;
}

/* In a hole, the first guess is already carried by the model. */
static void
print_gain (const char *name, const std::string &chain,
    std::vector<FlowSequence> sequences,
    const std::function<FlowSequence (const FlowSequence &)> &damage)
{
  std::transform (
      sequences.begin (), sequences.end (), sequences.begin (), damage);
  printf ("  %-24s %.3f px, its first guess %.3f, without the model %.3f, "
          "Horn-Schunck %.3f\n",
      name, chain_error (sequences, chain),
      chain_error (sequences, chain + " iterations=0"),
      chain_error (sequences, chain + " model-error=10000"),
      chain_error (sequences, chain + " method=horn-schunck"));
}

BENCH_SECTION (assimilation)
{
  const std::vector<FlowSequence> footage = load_flow_sequences (options, 3),
                                  eddies = { make_eddies (1), make_eddies (2) };
  auto noise = [] (double sigma) {
    return [=] (const FlowSequence &sequence) {
      return with_noise (sequence, sigma);
    };
  };
  auto hole = [] (double margin, double sigma) {
    return [=] (const FlowSequence &sequence) {
      return with_hole (with_noise (sequence, sigma), margin);
    };
  };

  print_gain ("clean", "assimflow", footage, noise (0));
  print_gain ("noise of 12", "assimflow", footage, noise (12));
  print_gain ("middle quarter lost", "assimflow missing-value=0", footage,
      hole (0.25, 0));
  print_gain (
      "whole frame lost", "assimflow missing-value=0", footage, hole (0, 0));
  print_gain ("eddies, noise of 2", "assimflow window=8", eddies, noise (2));
  print_gain ("eddies, noise of 8", "assimflow window=8", eddies, noise (8));
  print_gain ("eddies, a quarter lost", "assimflow window=8 missing-value=0",
      eddies, hole (0.25, 2));
}
