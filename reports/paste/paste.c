/* Lays a plan out: zones, a block for each group of clients, what is commented out, and what lies elsewhere. */
#include "reports/paste/lists.h"
#include "reports/paste/plan.h"
#include "reports/paste/sheet.h"
#include "reports/phrases.h"
#include "reports/sentences.h"

enum { SHOWN_FINDINGS = 3, SHOWN_CLIENTS = 4 };

/* Groups that have the same list now, and get the same lines. */
struct block {
    const char *now, *lines;
    const char *addresses[SHOWN_CLIENTS];
    size_t shown;
    uint64_t clients;
    bool relisted; /* the lines hold a whole list */
    bool whole;    /* a lookup has gone past the end of the list */
    bool unknown;  /* some of its clients are of no known kind */
};

static void write_effect(const struct sheet *sheet, const struct plan *plan, const struct planned *change)
{
    const struct report_fix *fix = &change->fix;
    size_t count = 0;
    bool question = false;

    sheet_comment(sheet, "Change: %s", fix->title);
    VECTOR_EACH (finding, &plan->report->findings) {
        if (!plan_concerns(&fix->change, finding))
            continue;
        question |= finding->question;
        if (!finding->question && count++ < SHOWN_FINDINGS)
            sheet_comment(sheet, "Finding: %s %s (%s%s): %s", finding_kind_word(finding->kind), finding->name,
                          severity_word(finding->severity), finding->ended ? ", ended" : "", finding->title);
    }
    if (count > SHOWN_FINDINGS)
        sheet_comment(sheet, "Finding: and %s more", phrase_number(count - SHOWN_FINDINGS).text);
    if (!count)
        sheet_comment(sheet, "Finding: %s", question ? "only the question of who owns it" : "none of its own");
    sheet_comment(sheet, "Effect, on %s: %s", phrase_count(fix->clients, "client").text,
                  sentence_fix(sheet->arena, plan->report, fix));
    if (fix->change.action == FIX_SERVE_LOCALLY && question && change->standing == STANDING_LIVE)
        sheet_comment(sheet, "If %s is yours, leave this out and say so with --owned.", fix->name);
    else if (fix->detail && fix->change.action != FIX_STOP_DEVOLUTION)
        sheet_comment(sheet, "%s", fix->detail);
}

/* Those that are live or `held`, and touch the profile. */
static size_t changes_for(const struct plan *plan, const struct report_profile *profile, const struct planned *held,
                          const struct fix **changes)
{
    size_t count = 0;

    if (held && !lists_touches(plan->target, profile, &held->fix.change))
        return 0;
    VECTOR_EACH (change, &plan->changes)
        if (change->standing == STANDING_LIVE && lists_touches(plan->target, profile, &change->fix.change) &&
            (!held || strcmp(change->fix.name, held->fix.name) != 0))
            changes[count++] = &change->fix.change;
    if (held)
        changes[count++] = &held->fix.change;
    return count;
}

static void write_block(const struct sheet *sheet, const struct target *target, const struct block *block, bool live)
{
    if (live)
        fprintf(sheet->out, "\n%s", target->block ? target->block : "");
    sheet_comment(sheet, "For %s, which now search%s: %s",
                  sentence_list(sheet->arena, block->addresses, block->shown, block->clients),
                  block->clients == 1 ? "es" : "", block->now);
    if (block->unknown)
        sheet_comment(sheet, "The traffic did not show which system each of them runs.");
    if (block->relisted && !block->whole)
        sheet_comment(sheet, "No lookup showed where that list ends. Keep any suffix that follows.");
    if (block->lines)
        sheet_lines(sheet, block->lines, live);
    else
        sheet_comment(sheet, "Left out: a suffix of that list cannot be written safely here.");
}

/* With the live changes made; or, commented out, with `held` made as well. */
static void write_blocks(const struct sheet *sheet, const struct plan *plan, const struct planned *held)
{
    const struct fix **changes = arena_alloc(sheet->arena, plan->changes.count + 1, sizeof *changes);
    VECTOR(struct block) blocks = {0};
    struct interner keys = {0};

    VECTOR_EACH (group, &plan->report->groups) {
        const struct report_profile *profile = &group->profile;
        size_t count = changes_for(plan, profile, held, changes);
        const char *now = "";

        if (!count)
            continue;
        VECTOR_EACH (suffix, &profile->search)
            now = arena_printf(sheet->arena, "%s%s%s", now, *now ? " " : "", *suffix);

        const char *lines = lists_lines(sheet->arena, plan->target, profile, changes, count);
        const char *key = arena_printf(sheet->arena, "%s\n%s", now, lines ? lines : "");
        uint32_t id = interner_add(&keys, key, strlen(key));

        if (id == blocks.count)
            *VECTOR_ADD(&blocks) = (struct block){.now = now, .lines = lines};

        struct block *block = &blocks.at[id];

        block->clients += group->clients;
        block->unknown |= !profile->kind;
        for (size_t i = 0; i < count; i++)
            block->relisted |= changes[i]->action == FIX_DROP_SUFFIX || changes[i]->action == FIX_MOVE_SUFFIX;
        block->whole |= profile->short_order != ORDER_UNKNOWN;
        for (size_t i = 0; i < group->sample_clients.count && block->shown < SHOWN_CLIENTS; i++)
            block->addresses[block->shown++] = group->sample_clients.at[i];
    }
    VECTOR_EACH (block, &blocks)
        write_block(sheet, plan->target, block, !held);
    VECTOR_FREE(&blocks);
    interner_free(&keys);
}

static void write_hint(const struct sheet *sheet, const char *source, const struct fix *change)
{
    static const char *const flags[FIX_ACTIONS] = {[FIX_DROP_SUFFIX] = "drop-suffix",
                                                   [FIX_STOP_DEVOLUTION] = "drop-suffix",
                                                   [FIX_MOVE_SUFFIX] = "move-suffix",
                                                   [FIX_SERVE_LOCALLY] = "serve",
                                                   [FIX_LOWER_NDOTS] = "ndots"};

    /* A comment is wrapped and escaped, so quotes would not last. */
    if (source && flags[change->action] && (!change->name || sheet_is_plain(change->name)))
        sheet_comment(sheet, "To see what breaks: namesake impact %s --%s %s", source, flags[change->action],
                      change->name ? change->name : arena_printf(sheet->arena, "%u", change->ndots));
}

/* The live changes to search lists are written together, by write_blocks(). */
static void write_change(const struct sheet *sheet, const struct plan *plan, const struct planned *change)
{
    const char *form = plan_zone_form(plan->target, &change->fix.change);

    if (change->reason)
        sheet_comment(sheet, "%s: %s", change->standing == STANDING_HELD ? "Commented out" : "Left out",
                      change->reason);
    if (change->standing > STANDING_HELD)
        return;
    if (change->fix.broken)
        write_hint(sheet, plan->options.source, &change->fix.change);
    if (form)
        sheet_lines(sheet, sheet_fill(sheet->arena, form, (struct blanks){.name = change->fix.name}),
                    change->standing == STANDING_LIVE);
    else if (change->standing == STANDING_HELD)
        write_blocks(sheet, plan, change);
}

const char *paste_lines(struct arena *arena, const struct report *report, const struct site *site,
                        const struct report_fix *fix, enum paste_target target)
{
    struct plan plan = plan_make(arena, report, &(struct paste_options){.site = site, .target = target}, fix);
    char *text = NULL;
    size_t size = 0;

    if (plan.changes.at->standing == STANDING_ELSEWHERE)
        return NULL;

    struct sheet sheet = {memory_check(open_memstream(&text, &size)), arena, plan.target->comment};

    write_change(&sheet, &plan, plan.changes.at);
    write_blocks(&sheet, &plan, NULL);
    fclose(sheet.out);

    const char *lines = arena_strdup(arena, memory_check(text));

    free(text);
    return lines + (*lines == '\n');
}

enum section { SECTION_ZONES, SECTION_LISTS, SECTION_HELD, SECTION_UNWRITTEN, SECTION_ELSEWHERE, SECTIONS };

static enum section section_of(const struct plan *plan, const struct planned *change)
{
    static const enum section sections[] = {[STANDING_LIVE] = SECTION_LISTS,
                                            [STANDING_HELD] = SECTION_HELD,
                                            [STANDING_UNWRITTEN] = SECTION_UNWRITTEN,
                                            [STANDING_ELSEWHERE] = SECTION_ELSEWHERE};

    return change->standing == STANDING_LIVE && plan_zone_form(plan->target, &change->fix.change)
               ? SECTION_ZONES
               : sections[change->standing];
}

static void write_elsewhere(const struct sheet *sheet, const struct plan *plan, const struct report_fix *fix)
{
    const char *where = "", *by_hand = fix->change.action == FIX_USE_FULL_NAME ? "in the programs that ask" : "by hand";

    for (enum paste_target other = 0; other < PASTE_TARGETS; other++)
        if (plan_can_make(plan->report, target_of(other), &fix->change))
            where = arena_printf(sheet->arena, "%s%s%s", where, *where ? ", " : "--for ", paste_target_word(other));
    sheet_comment(sheet, "%s%s: %s", fix->title, fix->broken ? ", which breaks lookups" : "", *where ? where : by_hand);
}

static void write_section(const struct sheet *sheet, const struct plan *plan, enum section section)
{
    static const char *const headings[SECTIONS] = {
        "Zones to answer at the resolver, with no names in them", "Search settings: the changes, then their lines",
        "Commented out: read the reason first", "Left out", "Fixes that are made elsewhere"};
    size_t count = 0;

    VECTOR_EACH (change, &plan->changes) {
        if (section_of(plan, change) != section)
            continue;
        if (!count++) {
            fputc('\n', sheet->out);
            sheet_comment(sheet, "=== %s ===", headings[section]);
            if (section == SECTION_LISTS && plan->target->before_lists)
                sheet_lines(sheet, plan->target->before_lists, true);
        }
        if (section == SECTION_ELSEWHERE) {
            write_elsewhere(sheet, plan, &change->fix);
        } else if (section == SECTION_UNWRITTEN) {
            sheet_comment(sheet, "%s: %s", change->fix.title, change->reason);
        } else {
            fputc('\n', sheet->out);
            write_effect(sheet, plan, change);
            write_change(sheet, plan, change);
        }
    }
    if (section == SECTION_LISTS)
        write_blocks(sheet, plan, NULL);
    if (section == SECTION_ZONES && plan->labels_left_off)
        sheet_comment(sheet, "Not listed, since they leak less: %s.",
                      phrase_count(plan->labels_left_off, "label").text);
}

static void write_opening(const struct sheet *sheet, const struct plan *plan, const struct document *document)
{
    const struct report *report = plan->report;
    size_t counts[STANDING_ELSEWHERE + 1] = {0};

    VECTOR_EACH (change, &plan->changes)
        counts[change->standing]++;
    sheet_comment(sheet, "namesake fix --for %s: %s to paste, %s commented out. Nothing has been applied.",
                  plan->target->word, phrase_count(counts[STANDING_LIVE], "change").text,
                  phrase_number(counts[STANDING_HELD]).text);
    if (report->totals.lookups)
        sheet_comment(sheet, "Judged on %s in %s (%s). A name that is used less often may not have shown.",
                      phrase_count(report->totals.lookups, "lookup").text,
                      phrase_duration(report->last - report->first).text,
                      phrase_period(document->zone, report->first, report->last).text);
    else
        sheet_comment(sheet, "There are no lookups to judge.");
    VECTOR_EACH (warning, &report->warnings)
        sheet_comment(sheet, "Warning: %s", *warning);
    if (counts[STANDING_LIVE] || counts[STANDING_HELD])
        sheet_comment(sheet, "%s", plan->target->usage);
    if (plan->target->opening)
        sheet_lines(sheet, plan->target->opening, true);
}

void paste_write(FILE *out, const struct document *document, const struct paste_options *options)
{
    struct arena arena = {0};
    struct plan plan = plan_make(&arena, document->report, options, NULL);
    struct sheet sheet = {out, &arena, plan.target->comment};

    write_opening(&sheet, &plan, document);
    for (enum section section = 0; section < SECTIONS; section++)
        write_section(&sheet, &plan, section);
    arena_free(&arena);
}
