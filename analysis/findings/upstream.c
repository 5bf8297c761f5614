/* Gathers what the resolver sends where it should not: local names to the outside, and questions round a loop. */
#include "analysis/findings/gather.h"
#include "analysis/study/clients.h"
#include "analysis/study/tables.h"
#include "analysis/study/zones.h"

enum {
    /* A server may by chance ask for a name that it has just been sent. It does not do so three times. */
    LOOP_ROUNDS = 3,
    /* Format 1 does not record that. There a loop shows as so many unanswered queries in so short a time. */
    STORM_QUERIES = 20,
    STORM_PER_SECOND = 10,
};

static bool node_is_reserved(const struct node *node)
{
    return node->name.reserved;
}

/* The local zone that a name is in; else its suffix, or the special-use name; for a rule's local name, its parent. */
static uint32_t zone_of(const struct study *study, uint32_t node)
{
    const struct tree *tree = &study->tree;
    uint32_t zone =
        study->zones_inferred ? tree_topmost(tree, node, node_is_apex) : tree_nearest(tree, node, node_is_apex);

    if (zone == NO_NODE)
        zone = tree_topmost(tree, node, node_is_namespace);
    if (zone == NO_NODE)
        zone = tree_topmost(tree, node, node_is_reserved);
    return zone != NO_NODE ? zone : study_node(study, node)->depth > 2 ? study_node(study, node)->parent : node;
}

static void note_leak(struct gathering *gathering, struct gathered *gathered, uint32_t node, enum leak leak,
                      const struct address *server)
{
    gather_exposure(gathering, gathered, node, true);
    /* A denial does not show to whom. */
    if (leak != LEAK_DENIED || !gathered->leak) {
        gathered->leak = leak;
        gathered->server = *server;
        gathered->example = node;
    }
}

void gather_local_leaks(struct gathering *gathering, const struct entry *entry)
{
    const struct study *study = gathering->study;

    for (size_t step = 0; step < entry->shape->count; step++) {
        uint32_t node = entry_candidate(study, entry, step);
        enum leak leak = leaks_of_step(study, entry, step);

        if (!leak)
            continue;
        note_leak(
            gathering,
            gather_entry(gathering, gathered_for(gathering, FINDING_LOCAL_LEAK, zone_of(study, node), false), entry),
            node, leak,
            leak == LEAK_UPSTREAM ? &study->upstream.at[study->sent_outside[node] - 1].row->server
                                  : &entry->shape->server);
    }
}

/* A name may leak with no lookup to show it: cut short by the resolver, fetched ahead, or asked outside as well. */
static void gather_unexplained_leak(struct gathering *gathering, const struct upstream_entry *sent)
{
    struct gathered *gathered =
        gathered_for(gathering, FINDING_LOCAL_LEAK, zone_of(gathering->study, sent->node), false);

    note_leak(gathering, gathered, sent->node, LEAK_UPSTREAM, &sent->row->server);
    gathered->last_trouble = MAX_OF(gathered->last_trouble, sent->row->seen.last);
    if (gathered->samples[0])
        return;
    seen_merge(&gathered->lookups, &sent->row->seen);
    gathered->names += pair_is_new(&gathering->names, (uint32_t)(gathered - gathering->all.at), sent->node);
}

struct question {
    uint32_t node, server;
    uint64_t rounds;
    bool storm, answered, asked_back;
    struct seen seen;
};

static bool is_storm(const struct seen *seen)
{
    return seen->count >= STORM_QUERIES &&
           (int64_t)seen->count * SECOND >= STORM_PER_SECOND * (seen->last - seen->first);
}

static bool has_client(const struct study *study, const struct entry *entry, const struct address *address)
{
    for (size_t i = 0; i < entry->row->clients.count; i++) {
        const struct study_client *client = clients_find(study, sketch_members(&entry->row->clients)[i]);

        if (client && address_equal(&client->row->address, address))
            return true;
    }
    return false;
}

static bool circles(const struct question *question)
{
    return question->rounds >= LOOP_ROUNDS || (question->storm && question->asked_back && !question->answered);
}

static void gather_loops(struct gathering *gathering)
{
    const struct study *study = gathering->study;
    NODE_TABLE(struct question) questions = {0};

    VECTOR_EACH (sent, &study->upstream) {
        const struct upstream_fact *row = sent->row;

        if (row->result != UPSTREAM_RETURNED &&
            (row->result != UPSTREAM_ASKED || !row->forwarded || !is_storm(&row->seen)))
            continue;

        struct question *question = NODE_TABLE_GET(&questions, &study->tree, sent->node);

        question->server = sent->server;
        question->rounds += row->result == UPSTREAM_RETURNED ? row->seen.count : 0;
        question->storm |= row->result == UPSTREAM_ASKED;
        seen_merge(&question->seen, &row->seen);
    }
    if (!questions.count)
        return;
    for (int pass = 0; pass < 2; pass++) {
        VECTOR_EACH (entry, &study->entries) {
            for (size_t i = 0; i < entry->shape->count && entry_is_active(entry); i++) {
                struct question *question = NODE_TABLE_FIND(&questions, entry_candidate(study, entry, i));
                bool failed = entry->shape->steps[i].result >= RESULT_SERVFAIL;

                if (question && !pass) {
                    question->answered |= !failed;
                    question->asked_back |= has_client(study, entry, &study->servers.at[question->server].address);
                } else if (question && failed && circles(question)) {
                    gather_entry(gathering, gathered_for(gathering, FINDING_FORWARDING_LOOP, question->server, false),
                                 entry);
                }
            }
        }
    }
    VECTOR_EACH (question, &questions) {
        struct gathered *gathered =
            circles(question) ? gathered_for(gathering, FINDING_FORWARDING_LOOP, question->server, false) : NULL;
        uint64_t rounds = question->rounds ? question->rounds : question->seen.count;

        if (gathered)
            gathered->last_trouble = MAX_OF(gathered->last_trouble, question->seen.last);
        if (gathered && !gathered->samples[0]) {
            seen_merge(&gathered->lookups, &question->seen);
            gathered->names++;
        }
        if (gathered && rounds > gathered->rounds) {
            gathered->rounds = rounds;
            gathered->example = question->node;
        }
    }
    NODE_TABLE_FREE(&questions);
}

void gather_upstream(struct gathering *gathering)
{
    VECTOR_EACH (sent, &gathering->study->upstream)
        if (sent->misdirected)
            gather_unexplained_leak(gathering, sent);
    gather_loops(gathering);
}
