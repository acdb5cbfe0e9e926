/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/framing.h"

#include "core/scalar.h"

/* For a position from the centre of the first pixel. */
static MotionVec2
move_position (const MotionMesh *mesh, float x, float y)
{
  MotionVec2 moved =
      motion_mesh_invert (mesh, (MotionVec2){ x + 0.5f, y + 0.5f });

  return (MotionVec2){ moved.x - 0.5f, moved.y - 0.5f };
}

/* The least rectangle that holds the moved corners. */
static MotionRect
move_rect (const MotionMesh *mesh, MotionRect rect)
{
  MotionVec2 low = { INFINITY, INFINITY }, high = { -INFINITY, -INFINITY };

  for (int i = 0; i < 4; i++) {
    MotionVec2 corner = motion_mesh_invert (mesh,
        (MotionVec2){ i & 1 ? rect.x + rect.width : rect.x,
            i & 2 ? rect.y + rect.height : rect.y });

    low = (MotionVec2){ motion_min (low.x, corner.x),
      motion_min (low.y, corner.y) };
    high = (MotionVec2){ motion_max (high.x, corner.x),
      motion_max (high.y, corner.y) };
  }
  return (MotionRect){ low.x, low.y, high.x - low.x, high.y - low.y };
}

static float
get_zoom (const MotionMesh *mesh)
{
  const MotionVec2 *row =
      &mesh->shifts[MOTION_MESH_VERTICES / 2 - MOTION_MESH_CELLS / 2];

  return (float) mesh->width /
      hypotf ((float) mesh->width + row[MOTION_MESH_CELLS].x - row[0].x,
          row[MOTION_MESH_CELLS].y - row[0].y);
}

bool
motion_framing_move_point (const MotionFraming *framing, MotionPoint *point)
{
  const MotionMesh *mesh = &framing->mesh;
  MotionVec2 now = move_position (mesh, point->x, point->y);

  if (point->age > 0) {
    MotionVec2 before =
        move_position (framing->repeated ? mesh : &framing->previous,
            point->x - point->dx, point->y - point->dy);

    point->dx = now.x - before.x;
    point->dy = now.y - before.y;
  }
  if (point->filtered) {
    float dt = framing->dt, zoom = get_zoom (mesh);
    MotionVec2 before = move_position (&framing->previous,
        point->x - point->velocity.x * dt, point->y - point->velocity.y * dt);

    point->velocity =
        (MotionVec2){ (now.x - before.x) / dt, (now.y - before.y) / dt };
    point->sigma = (MotionVec2){ point->sigma.x * zoom, point->sigma.y * zoom };
    if (point->state == MOTION_STATE_TRACKED)
      point->measured =
          move_position (mesh, point->measured.x, point->measured.y);
  }
  point->x = now.x;
  point->y = now.y;
  return now.x >= -0.5f && now.x <= (float) mesh->width - 0.5f &&
      now.y >= -0.5f && now.y <= (float) mesh->height - 0.5f;
}

static MotionRect
mix_rects (MotionRect a, float of_a, MotionRect b, float of_b)
{
  return (MotionRect){ a.x * of_a + b.x * of_b, a.y * of_a + b.y * of_b,
    a.width * of_a + b.width * of_b, a.height * of_a + b.height * of_b };
}

bool
motion_framing_move_box (const MotionFraming *framing, MotionBox *box)
{
  const MotionMesh *mesh = &framing->mesh;
  MotionRect now = move_rect (mesh, box->rect);

  if (box->filtered) {
    float dt = framing->dt;
    MotionRect before = move_rect (
        &framing->previous, mix_rects (box->rect, 1, box->velocity, -dt));

    box->velocity = mix_rects (now, 1 / dt, before, -1 / dt);
    box->sigma = mix_rects (box->sigma, get_zoom (mesh), (MotionRect){ 0 }, 0);
    if (box->state == MOTION_STATE_TRACKED)
      box->measured = move_rect (mesh, box->measured);
  }
  box->rect = now;
  return now.x < (float) mesh->width && now.x + now.width > 0 &&
      now.y < (float) mesh->height && now.y + now.height > 0;
}
