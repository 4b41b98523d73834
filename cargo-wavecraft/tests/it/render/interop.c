/* A plugin that knows only the original Wavecraft's four exports, and none of our headers: a leaky sum. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct DevProcessorVTable {
  uint32_t version;
  void *(*create)(void);
  void (*process)(void *, float **, uint32_t, uint32_t);
  void (*apply_plain_values)(void *, const float *, size_t);
  void (*set_sample_rate)(void *, float);
  void (*reset)(void *);
  void (*drop)(void *);
};

struct leak {
  float values[3];
  float sums[2];
};

static void *create(void) {
  struct leak *leak = calloc(1, sizeof *leak);
  leak->values[0] = 1;
  return leak;
}

static void process(void *instance, float **channels, uint32_t num_channels, uint32_t num_samples) {
  struct leak *leak = instance;
  if (leak->values[2] >= 0.5f) return;
  for (uint32_t c = 0; c < num_channels; c++)
    for (uint32_t i = 0; i < num_samples; i++)
      channels[c][i] = leak->sums[c] = channels[c][i] * leak->values[0] + leak->sums[c] * leak->values[1];
}

static void apply(void *instance, const float *values, size_t len) {
  memcpy(((struct leak *)instance)->values, values, (len < 3 ? len : 3) * sizeof(float));
}

static void set_sample_rate(void *instance, float rate) {}

static void reset(void *instance) { memset(((struct leak *)instance)->sums, 0, 2 * sizeof(float)); }

char *wavecraft_get_params_json(void) {
  return strdup(
      "[{\"id\":\"leak_level\",\"name\":\"Level\",\"type\":\"float\",\"value\":1,\"default\":1,\"min\":0,\"max\":2},"
      "{\"id\":\"leak_keep\",\"name\":\"Keep\",\"type\":\"float\",\"value\":0,\"default\":0,\"min\":0,\"max\":1,"
      "\"unit\":\"%\"},"
      "{\"id\":\"leak_bypass\",\"name\":\"Bypass\",\"type\":\"bool\",\"value\":0,\"default\":0,\"min\":0,\"max\":1}]");
}

char *wavecraft_get_processors_json(void) { return strdup("[{\"id\":\"leak\"}]"); }

void wavecraft_free_string(char *string) { free(string); }

struct DevProcessorVTable wavecraft_dev_create_processor(void) {
  return (struct DevProcessorVTable){2, create, process, apply, set_sample_rate, reset, free};
}
