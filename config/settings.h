/* Flags and the keys of a configuration file, as one list: the file's first, then the command line's. */
#pragma once

#include "analysis/site/site.h"

struct setting {
    const char *key; /* the flag without its dashes */
    const char *value;
    struct origin origin;
};

struct settings {
    VECTOR(struct setting) list;
    struct arena arena;
};

#define SETTINGS_EACH(item, settings, wanted)                                                                          \
    for (const struct setting *(item) = NULL; ((item) = settings_next(settings, wanted, item));)

/* Keeps its own copies. */
void settings_add(struct settings *settings, const char *key, const char *value, struct origin origin);
void settings_free(struct settings *settings);

/* The next with `key` after `previous`, which is NULL at first. */
const struct setting *settings_next(const struct settings *settings, const char *key, const struct setting *previous);
/* The one that holds, or NULL. */
const struct setting *settings_last(const struct settings *settings, const char *key);
const char *settings_text(const struct settings *settings, const char *key, const char *fallback);

/* These leave `*out` as it is when the key is not set. An error names the flag, or the file and line. */
bool settings_switch(const struct settings *settings, const char *key, bool *out, struct error *error);
bool settings_number(const struct settings *settings, const char *key, uint64_t least, uint64_t most, uint64_t *out,
                     struct error *error);
/* A number of seconds, or of the unit that follows it: ms, s, m, h, d or w. */
bool settings_duration(const struct settings *settings, const char *key, int64_t *out, struct error *error);
/* A number of mebibytes, or of the unit that follows it: K, M, G or T. */
bool settings_size(const struct settings *settings, const char *key, uint64_t *out, struct error *error);

bool setting_number(const struct setting *setting, uint64_t least, uint64_t most, uint64_t *out, struct error *error);
bool duration_parse(int64_t *out, const char *text, struct error *error);

/* Puts "--key" or "file:line: key" before an error that is already set, and returns false. */
bool setting_blame(const struct setting *setting, struct error *error);
