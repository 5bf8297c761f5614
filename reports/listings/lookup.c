#include "reports/listings/lookup.h"

#include <inttypes.h>

#include "base/clock.h"
#include "reports/json_name.h"

static struct name candidate_of(const struct lookup *lookup, size_t step, struct name_buffer *room)
{
    name_join(room, lookup->name, lookup->shape.steps[step].suffix);
    return name_of(room);
}

void lookup_write_json(FILE *out, const struct lookup *lookup)
{
    struct name_buffer room;

    fprintf(out, "{\"client\":\"%s\",\"time\":%" PRId64 ".%06" PRId64 ",\"name\":", address_text(&lookup->client).text,
            lookup->time / SECOND, lookup->time % SECOND);
    json_put_name(out, lookup->name);
    for (size_t i = 0; i < lookup->shape.count; i++) {
        fputs(i ? "," : ",\"chain\":[", out);
        json_put_name(out, candidate_of(lookup, i, &room));
    }
    for (size_t i = 0; i < lookup->shape.count; i++)
        fprintf(out, "%s\"%s\"", i ? "," : "],\"results\":[", result_word(lookup->shape.steps[i].result));
    fprintf(out, "],\"outcome\":\"%s\",\"certain\":%s,\"queries\":%" PRIu32 "}\n",
            outcome_word(shape_outcome(&lookup->shape)), lookup->shape.marks & SHAPE_UNCERTAIN ? "false" : "true",
            lookup->queries);
}

void lookup_write_text(FILE *out, const struct lookup *lookup)
{
    bool guessed = lookup->shape.count == 1 && lookup->shape.steps[0].suffix.size;
    struct name_buffer room;

    fprintf(out, "%.19s.%06" PRId64 " %s %s%s:", clock_text(lookup->time).text, lookup->time % SECOND,
            address_text(&lookup->client).text, name_text(lookup->name).text, guessed ? " (likely)" : "");
    for (size_t i = 0; i < lookup->shape.count; i++) {
        bool shown = i == shape_answered(&lookup->shape) && !address_is_none(&lookup->answer);

        fprintf(out, "%s %s %s", i ? " ->" : "", name_text(candidate_of(lookup, i, &room)).text,
                shown ? address_text(&lookup->answer).text : result_word(lookup->shape.steps[i].result));
    }
    fprintf(out, "%s\n", lookup->shape.marks & SHAPE_RANDOM_LABEL ? " [browser probe]" : "");
}
