#include <inttypes.h>

#include "capture/files.h"
#include "cli/commands/commands.h"
#include "config/site_file.h"
#include "engine/pipeline.h"
#include "reports/json_name.h"

static struct name candidate_of(const struct lookup *lookup, size_t step, struct name_buffer *room)
{
    name_join(room, lookup->name, lookup->shape.steps[step].suffix);
    return name_of(room);
}

static void print_json(void *context, const struct lookup *lookup)
{
    struct name_buffer room;

    (void)context;
    printf("{\"client\":\"%s\",\"time\":%" PRId64 ".%06" PRId64 ",\"name\":", address_text(&lookup->client).text,
           lookup->time / SECOND, lookup->time % SECOND);
    json_put_name(stdout, lookup->name);
    for (size_t i = 0; i < lookup->shape.count; i++) {
        fputs(i ? "," : ",\"chain\":[", stdout);
        json_put_name(stdout, candidate_of(lookup, i, &room));
    }
    for (size_t i = 0; i < lookup->shape.count; i++)
        printf("%s\"%s\"", i ? "," : "],\"results\":[", result_word(lookup->shape.steps[i].result));
    printf("],\"outcome\":\"%s\",\"certain\":%s,\"queries\":%" PRIu32 "}\n",
           outcome_word(shape_outcome(&lookup->shape)), lookup->shape.marks & SHAPE_UNCERTAIN ? "false" : "true",
           lookup->queries);
}

static void print_text(void *context, const struct lookup *lookup)
{
    bool guessed = lookup->shape.count == 1 && lookup->shape.steps[0].suffix.size;
    struct name_buffer room;

    (void)context;
    printf("%.19s.%06" PRId64 " %s %s%s:", clock_text(lookup->time).text, lookup->time % SECOND,
           address_text(&lookup->client).text, name_text(lookup->name).text, guessed ? " (likely)" : "");
    for (size_t i = 0; i < lookup->shape.count; i++) {
        bool shown = i == shape_answered(&lookup->shape) && !address_is_none(&lookup->answer);

        printf("%s %s %s", i ? " ->" : "", name_text(candidate_of(lookup, i, &room)).text,
               shown ? address_text(&lookup->answer).text : result_word(lookup->shape.steps[i].result));
    }
    puts(lookup->shape.marks & SHAPE_RANDOM_LABEL ? " [browser probe]" : "");
}

static bool list_lookups(struct pipeline *pipeline, struct error *error)
{
    enum pipeline_status status;

    /* main() reports a failed write. */
    while ((status = pipeline_step(pipeline, error)) == PIPELINE_MORE && !ferror(stdout)) {
        if (pipeline_is_full(pipeline)) {
            struct facts unused;

            pipeline_take(pipeline, &unused);
            facts_free(&unused);
        }
    }
    return status != PIPELINE_ERROR;
}

static bool run(const struct invocation *call, struct error *error)
{
    struct pipeline *pipeline = NULL;
    struct source *source = NULL;
    struct site *site = NULL;
    bool json;
    bool ok = invocation_wants_json(call, &json, error) && (site = site_load(&call->settings, NULL, error)) &&
              (pipeline = pipeline_create(&call->settings, error)) &&
              (source = files_open(call->operands.at, call->operands.count, NULL, NULL, error));

    if (ok) {
        pipeline_start(pipeline, &(struct pipeline_options){source, site, .on_lookup = json ? print_json : print_text});
        ok = list_lookups(pipeline, error);
    }
    pipeline_destroy(pipeline);
    if (source)
        source->close(source);
    if (site)
        site_destroy(site);
    return ok;
}

const struct command lookups_command = {
    .name = "lookups",
    .operands = "CAPTURE...",
    .summary = "list each lookup of a capture, with the candidates that it tried",
    .description = "Prints each lookup once it is over, so not strictly in time order. Times are UTC.\n"
                   "A capture is a file, a directory, - for standard input, or a libtrace URI.",
    .example = "namesake lookups resolver.pcap.gz",
    .flags = {format_flags, pipeline_flags, site_flags},
    .least_operands = 1,
    .most_operands = ANY_NUMBER,
    .run = run,
};
