/* Written by tools/check_abi.py --release. */
#include <gst/gst.h>
#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
G_BEGIN_DECLS
#define MOTION_API __attribute__ ((visibility ("default")))
#define MOTION_MAX_FRAME_SIDE 8192
#define MOTION_ERROR (motion_error_quark ())
typedef enum {
  MOTION_ERROR_INVALID,
  MOTION_ERROR_LIMIT,
  MOTION_ERROR_NO_MEMORY,
  MOTION_ERROR_READ,
  MOTION_ERROR_FORMAT,
} MotionError;
MOTION_API GQuark motion_error_quark (void);
MOTION_API const char *motion_cpu_name (void);
G_END_DECLS
G_BEGIN_DECLS
typedef enum {
  MOTION_STATE_TRACKED,
  MOTION_STATE_PREDICTED,
  MOTION_STATE_LOST,
} MotionState;
MOTION_API const char *motion_state_name (MotionState state);
typedef struct {
  float x;
  float y;
} MotionVec2;
typedef struct {
  float x;
  float y;
  float width;
  float height;
} MotionRect;
typedef struct {
  int64_t id;
  float x;
  float y;
  float dx;
  float dy;
  uint32_t age;
  MotionState state;
  gboolean filtered;
  MotionVec2 velocity;
  MotionVec2 sigma;
  MotionVec2 measured;
  uint32_t reserved[5];
} MotionPoint;
typedef struct {
  int32_t id;
  GQuark label;
  MotionState state;
  float confidence;
  MotionRect rect;
  gboolean filtered;
  MotionRect velocity;
  MotionRect sigma;
  MotionRect measured;
  uint32_t reserved[7];
} MotionBox;
typedef struct {
  int32_t box_id;
  float weight;
  MotionRect rect;
  uint32_t reserved[2];
} MotionParticle;
typedef struct {
  double position[3];
  double quaternion[4];
} MotionTransform;
typedef enum {
  MOTION_REFERENCE_CAMERA,
  MOTION_REFERENCE_MARKER,
} MotionReference;
typedef struct {
  int32_t id;
  MotionState state;
  MotionReference reference;
  float marker_size;
  MotionTransform filtered;
  double velocity[3];
  double angular_velocity[3];
  double covariance[36];
  MotionTransform measured;
  MotionVec2 corners[4];
  float reprojection_error;
  uint32_t reserved[15];
} MotionPose;
typedef enum {
  MOTION_LENS_PINHOLE,
  MOTION_LENS_FISHEYE,
} MotionLensModel;
#define MOTION_MAX_DISTORTION 14
typedef struct {
  MotionLensModel model;
  int width;
  int height;
  int n_distortion;
  double fx;
  double fy;
  double cx;
  double cy;
  double distortion[MOTION_MAX_DISTORTION];
  uint64_t reserved[4];
} MotionCamera;
G_END_DECLS
G_BEGIN_DECLS
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionBox *boxes;
  guint n_boxes;
  MotionParticle *particles;
  guint n_particles;
  gpointer _gst_reserved[GST_PADDING];
} GstMotionBoxesMeta;
#define GST_MOTION_BOXES_META_API_TYPE (gst_motion_boxes_meta_api_get_type ())
#define GST_MOTION_BOXES_META_INFO (gst_motion_boxes_meta_get_info ())
MOTION_API GType gst_motion_boxes_meta_api_get_type (void);
MOTION_API const GstMetaInfo *gst_motion_boxes_meta_get_info (void);
MOTION_API GstMotionBoxesMeta *gst_buffer_get_motion_boxes_meta (
    GstBuffer *buffer);
MOTION_API GstMotionBoxesMeta *gst_buffer_add_motion_boxes_meta (
    GstBuffer *buffer, gint width, gint height, const MotionBox *boxes,
    guint n_boxes);
MOTION_API void gst_motion_boxes_meta_set_particles (GstMotionBoxesMeta *meta,
    const MotionParticle *particles, guint n_particles);
MOTION_API GBytes *gst_motion_boxes_meta_dup_boxes (
    const GstMotionBoxesMeta *meta);
MOTION_API GBytes *gst_motion_boxes_meta_dup_particles (
    const GstMotionBoxesMeta *meta);
G_END_DECLS
#include <gst/gst.h>
G_BEGIN_DECLS
typedef struct MotionField MotionField;
typedef enum {
  MOTION_FIELD_U,
  MOTION_FIELD_V,
  MOTION_FIELD_CONFIDENCE,
} MotionFieldPlane;
typedef struct {
  int frame_width;
  int frame_height;
  int width;
  int height;
  int stride;
  float step_x;
  float step_y;
  uint32_t reserved[5];
} MotionFieldLayout;
typedef struct {
  MotionVec2 mean;
  float mean_magnitude;
  float max_magnitude;
  uint32_t reserved[4];
} MotionFieldSummary;
MOTION_API MotionField *motion_field_new_from_vectors (
    const MotionVec2 *vectors, int width, int height, GError **error);
MOTION_API MotionField *motion_field_new_from_planes (
    const MotionFieldLayout *layout, const float *u, const float *v,
    const float *confidence, GError **error);
MOTION_API MotionField *motion_field_new_scaled (const MotionField *field,
    int frame_width, int frame_height, GError **error);
MOTION_API MotionField *motion_field_ref (MotionField *field);
MOTION_API void motion_field_unref (MotionField *field);
MOTION_API const MotionFieldLayout *motion_field_get_layout (
    const MotionField *field);
MOTION_API const float *motion_field_get_plane (
    const MotionField *field, MotionFieldPlane plane);
MOTION_API MotionVec2 motion_field_sample (
    const MotionField *field, float x, float y, float *confidence);
MOTION_API void motion_field_sample_row (
    const MotionField *field, int y, MotionVec2 *vectors);
MOTION_API MotionFieldSummary motion_field_summarize (const MotionField *field);
G_END_DECLS
G_BEGIN_DECLS
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionField *field;
  gpointer _gst_reserved[GST_PADDING];
} GstMotionFlowMeta;
#define GST_MOTION_FLOW_META_API_TYPE (gst_motion_flow_meta_api_get_type ())
#define GST_MOTION_FLOW_META_INFO (gst_motion_flow_meta_get_info ())
MOTION_API GType gst_motion_flow_meta_api_get_type (void);
MOTION_API const GstMetaInfo *gst_motion_flow_meta_get_info (void);
MOTION_API GstMotionFlowMeta *gst_buffer_get_motion_flow_meta (
    GstBuffer *buffer);
MOTION_API GstMotionFlowMeta *gst_buffer_add_motion_flow_meta (
    GstBuffer *buffer, MotionField *field);
MOTION_API GBytes *gst_motion_flow_meta_dup_vectors (
    const GstMotionFlowMeta *meta);
MOTION_API GBytes *gst_motion_flow_meta_dup_plane (
    const GstMotionFlowMeta *meta, MotionFieldPlane plane,
    MotionFieldLayout *layout);
G_END_DECLS
#include <gst/gst.h>
G_BEGIN_DECLS
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionPoint *points;
  guint n_points;
  gpointer _gst_reserved[GST_PADDING];
} GstMotionPointsMeta;
#define GST_MOTION_POINTS_META_API_TYPE (gst_motion_points_meta_api_get_type ())
#define GST_MOTION_POINTS_META_INFO (gst_motion_points_meta_get_info ())
MOTION_API GType gst_motion_points_meta_api_get_type (void);
MOTION_API const GstMetaInfo *gst_motion_points_meta_get_info (void);
MOTION_API GstMotionPointsMeta *gst_buffer_get_motion_points_meta (
    GstBuffer *buffer);
MOTION_API GstMotionPointsMeta *gst_buffer_add_motion_points_meta (
    GstBuffer *buffer, gint width, gint height, const MotionPoint *points,
    guint n_points);
MOTION_API GBytes *gst_motion_points_meta_dup_points (
    const GstMotionPointsMeta *meta);
G_END_DECLS
#include <gst/gst.h>
G_BEGIN_DECLS
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionPose *poses;
  guint n_poses;
  MotionCamera camera;
  gpointer _gst_reserved[GST_PADDING];
} GstMotionPosesMeta;
#define GST_MOTION_POSES_META_API_TYPE (gst_motion_poses_meta_api_get_type ())
#define GST_MOTION_POSES_META_INFO (gst_motion_poses_meta_get_info ())
MOTION_API GType gst_motion_poses_meta_api_get_type (void);
MOTION_API const GstMetaInfo *gst_motion_poses_meta_get_info (void);
MOTION_API GstMotionPosesMeta *gst_buffer_get_motion_poses_meta (
    GstBuffer *buffer);
MOTION_API GstMotionPosesMeta *gst_buffer_add_motion_poses_meta (
    GstBuffer *buffer, const MotionCamera *camera, const MotionPose *poses,
    guint n_poses);
MOTION_API GBytes *gst_motion_poses_meta_dup_poses (
    const GstMotionPosesMeta *meta);
G_END_DECLS
G_BEGIN_DECLS
MOTION_API void gst_motion_init (void);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_MAX_LEVELS 14
typedef enum {
  MOTION_COLOR_GRAY,
  MOTION_COLOR_YUV,
  MOTION_COLOR_RGB,
} MotionColorModel;
typedef struct {
  const uint8_t *data;
  ptrdiff_t stride;
  int step;
  int x_shift;
  int y_shift;
} MotionChannel;
typedef struct {
  int width;
  int height;
  MotionColorModel model;
  int depth;
  int shift;
  bool limited_range;
  MotionChannel channels[3];
  MotionChannel alpha;
  uint64_t reserved[4];
} MotionImage;
MOTION_API MotionImage motion_image_gray8 (
    const uint8_t *data, int width, int height, ptrdiff_t stride);
MOTION_API bool motion_check_frame_size (int width, int height, GError **error);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_ASSIMILATION_MAX_WINDOW 32
#define MOTION_ASSIMILATION_MAX_ITERATIONS 100
#define MOTION_ASSIMILATION_MAX_WIDTH 256.0f
#define MOTION_ASSIMILATION_MIN_ERROR 0.1f
#define MOTION_ASSIMILATION_MAX_ERROR 10000.0f
#define MOTION_ASSIMILATION_MAX_CELLS 80000000
typedef enum {
  MOTION_METHOD_ASSIMILATION,
  MOTION_METHOD_HORN_SCHUNCK,
} MotionAssimilationMethod;
typedef enum {
  MOTION_OBSERVATION_NONLINEAR,
  MOTION_OBSERVATION_LINEAR,
} MotionObservation;
typedef enum {
  MOTION_EVOLUTION_TRANSPORT,
  MOTION_EVOLUTION_DIFFUSION,
} MotionEvolution;
typedef struct {
  MotionAssimilationMethod method;
  MotionObservation observation;
  MotionEvolution evolution;
  int downscale;
  int window;
  int iterations;
  float model_error;
  float model_width;
  float background_width;
  int missing_value;
  int threads;
  uint32_t reserved[13];
} MotionAssimilationParams;
typedef enum {
  MOTION_FRAME_NORMAL,
  MOTION_FRAME_CORRUPT,
  MOTION_FRAME_REPEATED,
} MotionFrameCondition;
typedef struct MotionAssimilation MotionAssimilation;
MOTION_API MotionAssimilationParams motion_assimilation_params_default (void);
MOTION_API MotionAssimilation *motion_assimilation_new (void);
MOTION_API void motion_assimilation_free (MotionAssimilation *assimilation);
MOTION_API bool motion_assimilation_push (MotionAssimilation *assimilation,
    const MotionImage *image, MotionFrameCondition condition, double dt,
    const MotionAssimilationParams *params, GError **error);
MOTION_API bool motion_assimilation_pop (
    MotionAssimilation *assimilation, MotionField **field, GError **error);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_CALIBRATION_MAX_SIZE (8 << 20)
#define MOTION_CALIBRATION_MAX_DEPTH 32
typedef enum {
  MOTION_LENS_CHOICE_AUTO,
  MOTION_LENS_CHOICE_PINHOLE,
  MOTION_LENS_CHOICE_FISHEYE,
} MotionLensChoice;
MOTION_API bool motion_camera_load (MotionCamera *camera, const char *path,
    MotionLensChoice lens, char **warning, GError **error);
MOTION_API bool motion_camera_parse (MotionCamera *camera, const void *data,
    size_t size, const char *name, MotionLensChoice lens, char **warning,
    GError **error);
MOTION_API bool motion_camera_from_fov (MotionCamera *camera, int width,
    int height, double degrees, GError **error);
MOTION_API bool motion_camera_resize (
    MotionCamera *camera, int width, int height, GError **error);
MOTION_API bool motion_camera_project (
    const MotionCamera *camera, const double point[3], double pixel[2]);
MOTION_API bool motion_camera_unproject (
    const MotionCamera *camera, const double pixel[2], double ray[3]);
MOTION_API void motion_transform_apply (
    const MotionTransform *transform, const double point[3], double out[3]);
MOTION_API MotionTransform motion_transform_invert (
    const MotionTransform *transform);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_DENSE_FLOW_MAX_PATCH_STEP 8
#define MOTION_DENSE_FLOW_MAX_REFINEMENT 50
#define MOTION_MIN_SMOOTHNESS 0.01f
#define MOTION_MAX_SMOOTHNESS 100.0f
typedef struct {
  int downscale;
  int levels;
  int window_size;
  int patch_step;
  int refinement;
  float smoothness;
  int threads;
  uint32_t reserved[9];
} MotionDenseFlowParams;
typedef struct MotionDenseFlow MotionDenseFlow;
MOTION_API MotionDenseFlowParams motion_dense_flow_params_default (void);
MOTION_API MotionDenseFlow *motion_dense_flow_new (void);
MOTION_API void motion_dense_flow_free (MotionDenseFlow *flow);
MOTION_API bool motion_dense_flow_process (MotionDenseFlow *flow,
    const MotionImage *image, const MotionDenseFlowParams *params,
    MotionField **field, GError **error);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_FARNEBACK_MAX_LEVELS 64
#define MOTION_FARNEBACK_MIN_PYRAMID_SCALE 0.25f
#define MOTION_FARNEBACK_MAX_PYRAMID_SCALE 0.9f
#define MOTION_FARNEBACK_MIN_WINDOW 3
#define MOTION_FARNEBACK_MAX_WINDOW 101
#define MOTION_FARNEBACK_MAX_ITERATIONS 50
#define MOTION_FARNEBACK_MIN_POLY_N 3
#define MOTION_FARNEBACK_MAX_POLY_N 15
#define MOTION_FARNEBACK_MIN_POLY_SIGMA 0.5f
#define MOTION_FARNEBACK_MAX_POLY_SIGMA 5.0f
typedef struct {
  int downscale;
  int levels;
  float pyramid_scale;
  int window_size;
  int iterations;
  int poly_n;
  float poly_sigma;
  bool gaussian;
  int threads;
  uint32_t reserved[7];
} MotionFarnebackParams;
typedef struct MotionFarneback MotionFarneback;
MOTION_API MotionFarnebackParams motion_farneback_params_default (void);
MOTION_API MotionFarneback *motion_farneback_new (void);
MOTION_API void motion_farneback_free (MotionFarneback *flow);
MOTION_API bool motion_farneback_process (MotionFarneback *flow,
    const MotionImage *image, const MotionFarnebackParams *params,
    MotionField **field, GError **error);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_FIELD_FILTER_LOOK_AHEAD 3
typedef struct {
  double process_noise;
  double measurement_noise;
  int threads;
  uint32_t reserved[11];
} MotionFieldFilterParams;
typedef struct MotionFieldFilter MotionFieldFilter;
MOTION_API MotionFieldFilterParams motion_field_filter_params_default (void);
MOTION_API MotionFieldFilter *motion_field_filter_new (void);
MOTION_API void motion_field_filter_free (MotionFieldFilter *filter);
MOTION_API void motion_field_filter_push (
    MotionFieldFilter *filter, MotionField *field, double dt);
MOTION_API bool motion_field_filter_pop (MotionFieldFilter *filter,
    const MotionFieldFilterParams *params, MotionField **field, GError **error);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_KALMAN_MAX_SIZE 256
typedef struct MotionKalman MotionKalman;
typedef enum {
  MOTION_KALMAN_OK,
  MOTION_KALMAN_GATED,
  MOTION_KALMAN_FAILED,
} MotionKalmanResult;
typedef struct {
  double nis;
  double log_likelihood;
  double reserved[4];
} MotionInnovation;
typedef struct {
  const double *A;
  const double *Q;
  const double *B;
  int n_controls;
  void *reserved[4];
} MotionLinearProcess;
typedef struct {
  int n_measurements;
  const double *H;
  const double *R;
  double gate;
  void *reserved[4];
} MotionLinearSensor;
typedef struct {
  bool (*f) (const double *x, const double *u, double *next, double *A,
      double *W, void *user_data);
  int n_noises;
  const double *Q;
  void *user_data;
  void *reserved[4];
} MotionExtendedProcess;
typedef struct {
  int n_measurements;
  bool (*h) (
      const double *x, double *expected, double *H, double *V, void *user_data);
  void (*residual) (const double *z, const double *expected, double *difference,
      void *user_data);
  int n_noises;
  const double *R;
  double gate;
  void *user_data;
  void *reserved[4];
} MotionExtendedSensor;
MOTION_API MotionKalman *motion_kalman_new (
    int n_states, int max_measurements, GError **error);
MOTION_API void motion_kalman_free (MotionKalman *kalman);
MOTION_API double *motion_kalman_get_state (MotionKalman *kalman);
MOTION_API double *motion_kalman_get_covariance (MotionKalman *kalman);
MOTION_API MotionKalmanResult motion_kalman_predict (
    MotionKalman *kalman, const MotionLinearProcess *process, const double *u);
MOTION_API MotionKalmanResult motion_kalman_predict_extended (
    MotionKalman *kalman, const MotionExtendedProcess *process,
    const double *u);
MOTION_API MotionKalmanResult motion_kalman_update (MotionKalman *kalman,
    const MotionLinearSensor *sensor, const double *z,
    MotionInnovation *innovation);
MOTION_API MotionKalmanResult motion_kalman_update_extended (
    MotionKalman *kalman, const MotionExtendedSensor *sensor, const double *z,
    MotionInnovation *innovation);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionKalman, motion_kalman_free)
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_MARKER_MAX_BITS 8
#define MOTION_MAX_MARKERS 4096
typedef struct {
  int32_t id;
  int bits;
  uint64_t code;
  int max_wrong_bits;
  MotionVec2 corners[4];
  uint32_t reserved[5];
} MotionMarkerDetection;
typedef bool (*MotionMarkerDetectFunc) (
    const MotionImage *image, GArray *found, void *user_data, GError **error);
typedef enum {
  MOTION_POSE_MODEL_QUATERNION,
  MOTION_POSE_MODEL_EULER,
} MotionPoseModel;
#define MOTION_MARKER_MIN_SIZE 1e-6
#define MOTION_MARKER_MAX_SIZE 1e6
#define MOTION_MARKER_MIN_PROCESS_NOISE 1e-12
#define MOTION_MARKER_MAX_PROCESS_NOISE 1e4
#define MOTION_MARKER_MAX_SECONDS 3600.0
typedef struct {
  double marker_size;
  double min_process_noise;
  double max_process_noise;
  double coast;
  double scan_interval;
  MotionPoseModel model;
  MotionReference reference;
  int marker_id;
  int max_markers;
  int threads;
  uint32_t reserved[17];
} MotionMarkerTrackerParams;
typedef struct MotionMarkerTracker MotionMarkerTracker;
MOTION_API MotionMarkerTrackerParams motion_marker_tracker_params_default (
    void);
MOTION_API MotionMarkerTracker *motion_marker_tracker_new (
    MotionMarkerDetectFunc detect, void *user_data, GError **error);
MOTION_API void motion_marker_tracker_free (MotionMarkerTracker *tracker);
MOTION_API void motion_marker_tracker_reset (MotionMarkerTracker *tracker);
MOTION_API bool motion_marker_tracker_process (MotionMarkerTracker *tracker,
    const MotionImage *image, const MotionCamera *camera, double dt,
    const MotionMarkerTrackerParams *params, GError **error);
MOTION_API const MotionPose *motion_marker_tracker_get_poses (
    const MotionMarkerTracker *tracker, size_t *n_poses);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionMarkerTracker, motion_marker_tracker_free)
G_END_DECLS
G_BEGIN_DECLS
typedef struct {
  uint64_t state[4];
  double spare_normal;
  uint64_t has_spare;
  uint64_t reserved[2];
} MotionRandom;
MOTION_API void motion_random_init (MotionRandom *random, uint64_t seed);
MOTION_API uint64_t motion_random_bits (MotionRandom *random);
MOTION_API double motion_random_uniform (MotionRandom *random);
MOTION_API double motion_random_normal (MotionRandom *random);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_PARTICLE_FILTER_MAX_PARTICLES (1 << 24)
#define MOTION_PARTICLE_FILTER_MAX_STATE 1024
typedef enum {
  MOTION_RESAMPLING_SYSTEMATIC,
  MOTION_RESAMPLING_MULTINOMIAL,
} MotionResampling;
typedef struct {
  int particles;
  int state_size;
  MotionResampling resampling;
  double resample_below;
  uint64_t seed;
  uint64_t reserved[4];
} MotionParticleFilterParams;
typedef double (*MotionParticleDrawFunc) (
    double *state, MotionRandom *random, void *user_data);
typedef double (*MotionParticleLikelihoodFunc) (
    const double *state, void *user_data);
typedef struct MotionParticleFilter MotionParticleFilter;
MOTION_API MotionParticleFilterParams motion_particle_filter_params_default (
    void);
MOTION_API MotionParticleFilter *motion_particle_filter_new (
    const MotionParticleFilterParams *params, GError **error);
MOTION_API void motion_particle_filter_free (MotionParticleFilter *filter);
MOTION_API void motion_particle_filter_start (
    MotionParticleFilter *filter, MotionParticleDrawFunc draw, void *user_data);
MOTION_API void motion_particle_filter_predict (
    MotionParticleFilter *filter, MotionParticleDrawFunc draw, void *user_data);
MOTION_API bool motion_particle_filter_update (MotionParticleFilter *filter,
    MotionParticleLikelihoodFunc likelihood, void *user_data);
MOTION_API const double *motion_particle_filter_get_states (
    const MotionParticleFilter *filter);
MOTION_API const double *motion_particle_filter_get_weights (
    const MotionParticleFilter *filter);
MOTION_API double motion_particle_filter_get_effective_size (
    const MotionParticleFilter *filter);
MOTION_API void motion_particle_filter_estimate (
    const MotionParticleFilter *filter, double *mean, double *covariance);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    MotionParticleFilter, motion_particle_filter_free)
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_PARTICLE_TRACKER_MAX_TARGETS 256
#define MOTION_PARTICLE_TRACKER_MAX_PARTICLES 50000
#define MOTION_PARTICLE_TRACKER_MAX_LAMBDA 10000
typedef enum {
  MOTION_LIKELIHOOD_FUSED,
  MOTION_LIKELIHOOD_HISTOGRAM,
} MotionLikelihood;
typedef struct {
  int particles;
  float lambda;
  float coast;
  MotionLikelihood likelihood;
  uint32_t seed;
  uint32_t reserved[11];
} MotionParticleTrackerParams;
typedef struct MotionParticleTracker MotionParticleTracker;
MOTION_API MotionParticleTrackerParams motion_particle_tracker_params_default (
    void);
MOTION_API MotionParticleTracker *motion_particle_tracker_new (
    const MotionParticleTrackerParams *params, GError **error);
MOTION_API void motion_particle_tracker_free (MotionParticleTracker *tracker);
MOTION_API bool motion_particle_tracker_set_params (
    MotionParticleTracker *tracker, const MotionParticleTrackerParams *params,
    GError **error);
MOTION_API bool motion_particle_tracker_add (MotionParticleTracker *tracker,
    const MotionImage *image, const MotionBox *box, GError **error);
MOTION_API bool motion_particle_tracker_remove (
    MotionParticleTracker *tracker, int32_t id);
MOTION_API int32_t motion_particle_tracker_confirm (
    MotionParticleTracker *tracker, const MotionImage *image,
    const MotionBox *detection);
MOTION_API bool motion_particle_tracker_update (MotionParticleTracker *tracker,
    const MotionImage *image, double dt, int threads, GError **error);
MOTION_API const MotionBox *motion_particle_tracker_get_boxes (
    const MotionParticleTracker *tracker, size_t *count);
MOTION_API const MotionParticle *motion_particle_tracker_get_particles (
    const MotionParticleTracker *tracker, size_t *count);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    MotionParticleTracker, motion_particle_tracker_free)
G_END_DECLS
G_BEGIN_DECLS
typedef struct MotionPointCarrier MotionPointCarrier;
MOTION_API MotionPointCarrier *motion_point_carrier_new (void);
MOTION_API void motion_point_carrier_free (MotionPointCarrier *carrier);
MOTION_API void motion_point_carrier_clear (MotionPointCarrier *carrier);
MOTION_API bool motion_point_carrier_add (MotionPointCarrier *carrier,
    MotionVec2 position, int width, int height, GError **error);
MOTION_API void motion_point_carrier_advance (
    MotionPointCarrier *carrier, const MotionField *field);
MOTION_API const MotionPoint *motion_point_carrier_get_points (
    const MotionPointCarrier *carrier, size_t *n_points);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_MAX_POINTS 50000
#define MOTION_POINT_TRACKER_MIN_WINDOW 5
#define MOTION_POINT_TRACKER_MAX_WINDOW 31
typedef enum {
  MOTION_SEEDING_CORNERS,
  MOTION_SEEDING_GRID,
  MOTION_SEEDING_NONE,
} MotionSeeding;
typedef struct {
  MotionSeeding seeding;
  int max_points;
  float min_distance;
  float quality;
  int window_size;
  int levels;
  float back_check;
  int threads;
  uint32_t reserved[8];
} MotionPointTrackerParams;
typedef struct MotionPointTracker MotionPointTracker;
MOTION_API MotionPointTrackerParams motion_point_tracker_params_default (void);
MOTION_API MotionPointTracker *motion_point_tracker_new (void);
MOTION_API void motion_point_tracker_free (MotionPointTracker *tracker);
MOTION_API void motion_point_tracker_reset (MotionPointTracker *tracker);
MOTION_API void motion_point_tracker_clear (MotionPointTracker *tracker);
MOTION_API bool motion_point_tracker_process (MotionPointTracker *tracker,
    const MotionImage *image, const MotionPointTrackerParams *params,
    GError **error);
MOTION_API bool motion_point_tracker_add (
    MotionPointTracker *tracker, MotionVec2 position, GError **error);
MOTION_API const MotionPoint *motion_point_tracker_get_points (
    const MotionPointTracker *tracker, size_t *n_points);
G_END_DECLS
G_BEGIN_DECLS
typedef struct {
  uint64_t frame;
  double pts;
  int width;
  int height;
  bool has_points;
  bool has_boxes;
  bool has_poses;
  const MotionPoint *points;
  size_t n_points;
  const MotionBox *boxes;
  size_t n_boxes;
  const MotionPose *poses;
  size_t n_poses;
  const MotionCamera *camera;
  const MotionField *flow;
  uint64_t reserved[8];
} MotionRecord;
typedef enum {
  MOTION_FORMAT_JSON,
  MOTION_FORMAT_CSV,
  MOTION_FORMAT_MOT,
  MOTION_FORMAT_TUM,
  MOTION_FORMAT_FLO,
} MotionFormat;
#define MOTION_JSON_VERSION 1
MOTION_API void motion_format_write_header (MotionFormat format, GString *out);
MOTION_API void motion_format_write_record (
    MotionFormat format, const MotionRecord *record, GString *out);
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_RECORDING_MAX_BYTES (1 << 30)
#define MOTION_RECORDING_MAX_LABELS 4096
#define MOTION_RECORDING_MAX_LABEL_BYTES 255
typedef struct MotionRecording MotionRecording;
MOTION_API MotionRecording *motion_recording_load (
    const char *path, GError **error);
MOTION_API MotionRecording *motion_recording_parse (
    const void *data, size_t size, const char *name, GError **error);
MOTION_API void motion_recording_free (MotionRecording *recording);
MOTION_API const char *const *motion_recording_get_warnings (
    const MotionRecording *recording);
MOTION_API uint64_t motion_recording_get_length (
    const MotionRecording *recording);
MOTION_API MotionRecord motion_recording_get (
    const MotionRecording *recording, uint64_t frame);
MOTION_API bool motion_recording_find (const MotionRecording *recording,
    double pts, double tolerance, uint64_t *frame);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionRecording, motion_recording_free)
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_SMOOTHER_MAX_LAG 1000000
typedef struct MotionSmoother MotionSmoother;
MOTION_API MotionSmoother *motion_smoother_new (
    int n_states, int lag, GError **error);
MOTION_API void motion_smoother_free (MotionSmoother *smoother);
MOTION_API void motion_smoother_reset (MotionSmoother *smoother);
MOTION_API void motion_smoother_add (
    MotionSmoother *smoother, const MotionKalman *kalman);
MOTION_API bool motion_smoother_get (MotionSmoother *smoother, int steps_back,
    double *state, double *covariance);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionSmoother, motion_smoother_free)
G_END_DECLS
G_BEGIN_DECLS
#define MOTION_STEADY_MAX_NOISE 1e6
#define MOTION_STEADY_MAX_SECONDS 3600
typedef enum {
  MOTION_MODEL_CONSTANT_VELOCITY,
  MOTION_MODEL_CONSTANT_ACCELERATION,
} MotionModel;
typedef enum {
  MOTION_MEASURE_AUTO,
  MOTION_MEASURE_POSITION,
  MOTION_MEASURE_POSITION_VELOCITY,
} MotionMeasure;
typedef struct {
  MotionModel model;
  MotionMeasure measure;
  double process_noise;
  double measurement_noise;
  double coast;
  double max_age;
  double min_confidence;
  int min_hits;
  uint32_t reserved[19];
} MotionSteadyParams;
MOTION_API MotionSteadyParams motion_steady_params_default (void);
typedef struct MotionPointFilter MotionPointFilter;
MOTION_API MotionPointFilter *motion_point_filter_new (void);
MOTION_API void motion_point_filter_free (MotionPointFilter *filter);
MOTION_API bool motion_point_filter_push (MotionPointFilter *filter,
    const MotionSteadyParams *params, const MotionRecord *frame, double dt,
    GError **error);
MOTION_API void motion_point_filter_pop (
    MotionPointFilter *filter, MotionRecord *result);
typedef struct MotionBoxFilter MotionBoxFilter;
MOTION_API MotionBoxFilter *motion_box_filter_new (void);
MOTION_API void motion_box_filter_free (MotionBoxFilter *filter);
MOTION_API bool motion_box_filter_push (MotionBoxFilter *filter,
    const MotionSteadyParams *params, const MotionRecord *frame, double dt,
    GError **error);
MOTION_API const int *motion_box_filter_pop (
    MotionBoxFilter *filter, MotionRecord *result);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionPointFilter, motion_point_filter_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionBoxFilter, motion_box_filter_free)
G_END_DECLS
