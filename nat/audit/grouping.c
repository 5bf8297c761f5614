#include "nat/audit/grouping.h"

struct line {
    struct place *at;
    size_t count, next;
};

static int compare_places(const void *left, const void *right)
{
    const struct place *a = left, *b = right;

    if (a->key != b->key)
        return COMPARE(a->key, b->key);
    return a->time != b->time ? COMPARE(a->time, b->time) : COMPARE(a->sighting, b->sighting);
}

static struct line line_up(const struct trace *trace, enum likeness likeness)
{
    struct line line = {.at = memory_alloc(trace->sightings.count + 1, sizeof *line.at)};

    for (uint32_t i = 0; i < trace->sightings.count; i++) {
        const struct sighting *sighting = &trace->sightings.at[i];
        const uint32_t details[] = {
            [LIKE_TOPIC_AND_ID] = sighting->who.id, [LIKE_TOPIC_AND_OUTLINE] = sighting->outline, [LIKE_TOPIC] = 0};

        if (sighting->partner == INDEX_NONE)
            line.at[line.count++] = (struct place){
                XXH3_64bits_withSeed(&details[likeness], sizeof *details, sighting->topic), sighting->time, i};
    }
    qsort(line.at, line.count, sizeof *line.at, compare_places);
    return line;
}

void grouping_each(const struct trace traces[static 2], enum likeness likeness, group_fn *take, void *context)
{
    struct line lines[] = {line_up(&traces[0], likeness), line_up(&traces[1], likeness)};

    while (lines[0].next < lines[0].count && lines[1].next < lines[1].count) {
        uint64_t key = MIN_OF(lines[0].at[lines[0].next].key, lines[1].at[lines[1].next].key);
        struct message_group group = {0};

        for (size_t realm = 0; realm < COUNT_OF(lines); realm++) {
            struct line *line = &lines[realm];

            group.at[realm] = &line->at[line->next];
            for (; line->next < line->count && line->at[line->next].key == key; line->next++)
                group.count[realm]++;
        }
        if (group.count[0] && group.count[1])
            take(context, &group);
    }
    free(lines[0].at);
    free(lines[1].at);
}
