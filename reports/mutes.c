#include "reports/mutes.h"

#include "reports/notes.h"

const char *mutes_last_day(struct arena *arena, int64_t until)
{
    return arena_strdup(arena, calendar_text((struct time_zone){0}, until - 1, "%F").text);
}

/* Of several for one finding, the one that ends last. */
static const struct site_mute *find_mute(const struct site *site, enum finding_kind kind, const char *name)
{
    const struct site_mute *found = NULL;

    VECTOR_EACH (mute, &site->mutes)
        if (!strcmp(mute->name, name) && !strcmp(mute->kind, finding_kind_word(kind)) &&
            (!found || mute->until > found->until))
            found = mute;
    return found;
}

/* A finding of several names is muted by its own name, or for as long as each of those is. */
static const struct site_mute *mute_of(const struct site *site, const struct report_finding *finding)
{
    const struct site_mute *own = find_mute(site, finding->kind, finding->name), *shortest = NULL;

    VECTOR_EACH (part, &finding->parts) {
        const struct site_mute *mute = find_mute(site, finding->part_kind, *part);

        if (!mute)
            return own;
        shortest = !shortest || mute->until < shortest->until ? mute : shortest;
    }
    return shortest && (!own || shortest->until > own->until) ? shortest : own;
}

static void note_end(struct report *report, const struct site_mute *mute)
{
    notes_assume(report, arena_printf(&report->arena, "The mute of %s %s ended on %s, so the finding counts again.",
                                      mute->kind, mute->name, mutes_last_day(&report->arena, mute->until)));
}

void mutes_apply(struct report *report, const struct site *site, int64_t now)
{
    VECTOR_EACH (finding, &report->findings) {
        const struct site_mute *mute = mute_of(site, finding);

        if (mute && mute->until > now) {
            finding->muted = arena_strdup(&report->arena, mute->reason);
            finding->muted_until = mute->until;
        } else if (mute) {
            note_end(report, mute);
        }
    }
}
