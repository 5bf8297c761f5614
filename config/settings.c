#include "config/settings.h"

#include <errno.h>
#include <inttypes.h>
#include <strings.h>

#include "base/clock.h"

struct unit {
    const char *word;
    double factor;
};

void settings_add(struct settings *settings, const char *key, const char *value, struct origin origin)
{
    if (origin.file)
        origin.file = arena_strdup(&settings->arena, origin.file);
    *VECTOR_ADD(&settings->list) =
        (struct setting){arena_strdup(&settings->arena, key), arena_strdup(&settings->arena, value), origin};
}

void settings_free(struct settings *settings)
{
    VECTOR_FREE(&settings->list);
    arena_free(&settings->arena);
}

const struct setting *settings_next(const struct settings *settings, const char *key, const struct setting *previous)
{
    for (size_t i = previous ? (size_t)(previous - settings->list.at) + 1 : 0; i < settings->list.count; i++)
        if (!strcmp(settings->list.at[i].key, key))
            return &settings->list.at[i];
    return NULL;
}

const struct setting *settings_last(const struct settings *settings, const char *key)
{
    const struct setting *last = NULL;

    SETTINGS_EACH (setting, settings, key)
        last = setting;
    return last;
}

const char *settings_text(const struct settings *settings, const char *key, const char *fallback)
{
    const struct setting *setting = settings_last(settings, key);

    return setting ? setting->value : fallback;
}

bool setting_blame(const struct setting *setting, struct error *error)
{
    if (setting->origin.file)
        return error_prefix(error, "%s:%u: %s", setting->origin.file, setting->origin.line, setting->key);
    return error_prefix(error, "--%s", setting->key);
}

bool settings_switch(const struct settings *settings, const char *key, bool *out, struct error *error)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    const struct setting *setting = settings_last(settings, key);

    if (!setting)
        return true;
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (!strcasecmp(setting->value, words[i])) {
            *out = i % 2;
            return true;
        }
    }
    error_usage(error, "\"%.100s\" is neither yes nor no", setting->value);
    return setting_blame(setting, error);
}

bool setting_number(const struct setting *setting, uint64_t least, uint64_t most, uint64_t *out, struct error *error)
{
    char *end;

    errno = 0;
    uint64_t value = strtoull(setting->value, &end, 10);
    if (errno || *end || *setting->value < '0' || *setting->value > '9' || value < least || value > most) {
        error_usage(error, "\"%.100s\" is not a whole number from %" PRIu64 " to %" PRIu64, setting->value, least,
                    most);
        return setting_blame(setting, error);
    }
    *out = value;
    return true;
}

bool settings_number(const struct settings *settings, const char *key, uint64_t least, uint64_t most, uint64_t *out,
                     struct error *error)
{
    const struct setting *setting = settings_last(settings, key);

    return !setting || setting_number(setting, least, most, out, error);
}

/* A decimal number and a unit; `units` ends in a NULL word. The result fits an int64_t with room to spare. */
static bool parse_quantity(double *out, const char *text, const struct unit *units)
{
    const char *unit = text + strspn(text, "0123456789.");
    char *end;
    double value = strtod(text, &end);

    if (unit == text || end != unit)
        return false;
    for (unit += strspn(unit, " "); units->word; units++) {
        if (!strcasecmp(unit, units->word)) {
            *out = value * units->factor;
            return *out < 0x1p60;
        }
    }
    return false;
}

bool duration_parse(int64_t *out, const char *text, struct error *error)
{
    static const struct unit units[] = {{"", SECOND}, {"ms", MILLISECOND}, {"s", SECOND},  {"m", MINUTE},
                                        {"h", HOUR},  {"d", DAY},          {"w", 7 * DAY}, {0}};
    double value;

    if (!parse_quantity(&value, text, units))
        return error_usage(error, "\"%.100s\" is no duration; give seconds, or a form such as 15m, 24h or 90d", text);
    *out = (int64_t)value;
    return true;
}

bool settings_duration(const struct settings *settings, const char *key, int64_t *out, struct error *error)
{
    const struct setting *setting = settings_last(settings, key);

    return !setting || duration_parse(out, setting->value, error) || setting_blame(setting, error);
}

bool settings_size(const struct settings *settings, const char *key, uint64_t *out, struct error *error)
{
    static const struct unit units[] = {{"", 0x1p20},   {"k", 0x1p10},   {"kb", 0x1p10},  {"kib", 0x1p10},
                                        {"m", 0x1p20},  {"mb", 0x1p20},  {"mib", 0x1p20}, {"g", 0x1p30},
                                        {"gb", 0x1p30}, {"gib", 0x1p30}, {"t", 0x1p40},   {0}};
    const struct setting *setting = settings_last(settings, key);
    double value;

    if (!setting)
        return true;
    if (!parse_quantity(&value, setting->value, units)) {
        error_usage(error, "\"%.100s\" is no size; give mebibytes, or a form such as 512M or 2G", setting->value);
        return setting_blame(setting, error);
    }
    *out = (uint64_t)value;
    return true;
}
