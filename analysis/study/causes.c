/* Finds the lookups that got a wrong answer, and why. Each has one cause; the more specific is tried first. */
#include "analysis/study/passes.h"

enum {
    UNRELATED_LABELS = 8, /* with one answer, and no denial beside them, these make a wildcard */
    HIDDEN_SUFFIX_NAMES = 3,
    SAMPLED_CLIENTS = 8,
};

/* What has been seen of one answer, from one server or under one suffix. */
struct answer_evidence {
    uint32_t node;
    struct address server, answer;
    uint32_t names, telling; /* those that show the answer to be made up */
    uint64_t lookups;
    struct sketch clients;
};

struct answer_table {
    struct interner keys;
    VECTOR(struct answer_evidence) rows;
    struct interner counted; /* pairs of a row and a name */
};

/* Counts `name` toward an answer, once. */
static struct answer_evidence *count_answer(struct answer_table *table, struct answer_evidence key, uint32_t name,
                                            bool telling)
{
    uint32_t id = interner_add(&table->keys, &key, offsetof(struct answer_evidence, names));
    if (id == table->rows.count)
        *VECTOR_ADD(&table->rows) = key;

    size_t pairs = table->counted.items.count;
    if (interner_add(&table->counted, (uint32_t[]){id, name}, 2 * sizeof id) == pairs) {
        table->rows.at[id].names++;
        table->rows.at[id].telling += telling;
    }
    return &table->rows.at[id];
}

static void answer_table_free(struct answer_table *table)
{
    interner_free(&table->keys);
    interner_free(&table->counted);
    VECTOR_FREE(&table->rows);
}

static const struct step *answered_step(const struct entry *entry)
{
    return &entry->shape->steps[entry->answered];
}

static uint32_t answered_node(const struct study *study, const struct entry *entry)
{
    return entry_candidate(study, entry, entry->answered);
}

/* Whether the entry got an answer that is meant to be used, whoever it came from. */
static bool has_plain_answer(const struct entry *entry)
{
    return entry_is_positive(entry) &&
           !(answered_step(entry)->marks & (STEP_BLOCKED | STEP_AUTOPATH | STEP_INTERRUPTED));
}

static bool may_be_rewritten(const struct study *study, const struct entry *entry)
{
    if (address_is_none(&entry->row->answer) || address_is_loopback(&entry->row->answer))
        return false;
    /* Unrelated names share the address of a CDN. */
    if (answered_step(entry)->marks & STEP_ALIAS && study_node(study, answered_node(study, entry))->depth > 1)
        return false;
    /* A resolver's own names for its hosts may well be dotless, but no browser's probe is one of them. */
    return entry->shape->marks & SHAPE_RANDOM_LABEL || (!study_has(study, answered_node(study, entry), NODE_LOCAL) &&
                                                        !(answered_step(entry)->marks & STEP_PRIVATE));
}

/* One address under several TLDs that nothing shows to exist. */
static void find_lies(struct study *study)
{
    struct answer_table table = {0};

    ENTRIES_EACH (entry, study) {
        if (!has_plain_answer(entry))
            continue;

        uint32_t node = answered_node(study, entry), tld = tree_ancestor(&study->tree, node, 1);
        if (study_has(study, tld, NODE_CUT | NODE_LISTED) || study_has(study, study_domain(study, node), NODE_CUT) ||
            !may_be_rewritten(study, entry))
            continue;
        count_answer(&table, (struct answer_evidence){.server = entry->shape->server, .answer = entry->row->answer},
                     tld, node == tld || study_has(study, tld, NODE_RESERVED));
    }
    VECTOR_EACH (row, &table.rows)
        if (row->names + (row->telling > 0) >= 3)
            *VECTOR_ADD(&study_server(study, &row->server)->lies) = row->answer;
    answer_table_free(&table);
}

void causes_find_rewrites(struct study *study)
{
    bool any = false;

    find_lies(study);
    VECTOR_EACH (server, &study->servers)
        any |= server->lies.count > 0;
    if (!any)
        return;
    VECTOR_EACH (entry, &study->entries) {
        if (!has_plain_answer(entry))
            continue;
        VECTOR_EACH (lie, &entry_server(study, entry)->lies)
            if (address_equal(lie, &entry->row->answer))
                entry->cause = CAUSE_REWRITE;
    }
}

/* Whether a name as given is plainly a public one. Private names such as db.prod end in a TLD too. */
static bool is_real_name(const struct study *study, uint32_t name)
{
    const struct node *node = study_node(study, name);

    return node->depth >= 2 && !(node->flags & NODE_LOCAL) &&
           (node->public_data || study_has(study, tree_ancestor(&study->tree, name, 1), NODE_COMMON_TLD) ||
            (study_has(study, study_domain(study, name), NODE_CUT) && states_tld_delegated(study, name)));
}

/* Whether a name as given is complete without a suffix. */
static bool is_full_name(const struct study *study, uint32_t name)
{
    uint32_t namespace = tree_nearest(&study->tree, study_node(study, name)->parent, NODE_SUFFIX | NODE_ZONE);

    return is_real_name(study, name) || (namespace != NO_NODE && study_node(study, namespace)->depth >= 2);
}

/* The ancestor beneath which a candidate reads as a real name with a suffix after it, or NO_NODE. */
static uint32_t suffix_after_real_name(const struct study *study, uint32_t candidate)
{
    for (uint32_t id = study_node(study, candidate)->parent; study_node(study, id)->depth > 2;
         id = study_node(study, id)->parent)
        if (study_has(study, id, NODE_COMMON_TLD))
            return study_node(study, id)->parent;
    return NO_NODE;
}

static bool is_lone_answer(const struct entry *entry)
{
    return entry->shape->count == 1 && !entry->shape->steps[0].suffix.size && has_plain_answer(entry) &&
           !entry->cause && !entry->unscored;
}

static uint64_t lookups_by(const struct study *study, const struct sketch *clients)
{
    uint64_t sum = 0;

    for (size_t i = 0; i < clients->count; i++) {
        const struct study_client *client = clients_find(study, sketch_members(clients)[i]);

        sum += client ? client->row->lookups.count : 0;
    }
    return sum * sketch_estimate(clients) / MAX_OF(clients->count, 1);
}

/*
 * A wildcard at a client's first suffix answers everything, so the client never shows its search list. What it does
 * show is that real names with one ending and one answer make up much of all it asks. False if no name
 * reads as a real one with a suffix after it.
 */
static bool find_hidden_suffixes(struct study *study)
{
    struct answer_table table = {0};
    bool any = false;

    ENTRIES_EACH (entry, study) {
        uint32_t suffix = is_lone_answer(entry) ? suffix_after_real_name(study, entry->name) : NO_NODE;

        any |= suffix != NO_NODE;
        if (suffix == NO_NODE || study_has(study, suffix, NODE_SUFFIX) || address_is_loopback(&entry->row->answer))
            continue;

        struct answer_evidence *row = count_answer(
            &table, (struct answer_evidence){.node = suffix, .answer = entry->row->answer}, entry->name, true);
        row->lookups += entry->lookups;
        sketch_merge(&row->clients, &entry->row->clients, &study->arena);
    }
    VECTOR_EACH (row, &table.rows)
        if (row->names >= HIDDEN_SUFFIX_NAMES && 3 * row->lookups >= lookups_by(study, &row->clients))
            study_node(study, row->node)->flags |= NODE_SUFFIX;
    answer_table_free(&table);
    return any;
}

/* Reads a lone candidate such as www.example.com.corp.example as the real name, where what follows is a suffix. */
static void reread_lone_answers(struct study *study)
{
    ENTRIES_EACH (entry, study) {
        uint32_t suffix = is_lone_answer(entry) ? suffix_after_real_name(study, entry->name) : NO_NODE;
        struct name_buffer head;

        if (suffix == NO_NODE || !study_has(study, suffix, NODE_SUFFIX))
            continue;

        struct name whole = facts_name(study->facts, entry->row->name);
        entry->name =
            tree_add(&study->tree, ROOT, name_head(whole, tree_name(&study->tree, entry->name, suffix, &head).size));
    }
}

void causes_reread(struct study *study)
{
    if (find_hidden_suffixes(study))
        reread_lone_answers(study);
}

static bool repeats_suffix(const struct study *study, const struct entry *entry, uint32_t suffix)
{
    return tree_is_under(&study->tree, entry->name, study_domain(study, suffix));
}

/* Browser probes are evidence here, unscored as they are: nothing but a wildcard answers them. */
static void gather_wildcard_evidence(struct study *study, struct answer_table *table)
{
    ENTRIES_EACH (entry, study) {
        uint32_t suffix =
            has_plain_answer(entry) && !entry->cause ? entry_suffix(study, entry, answered_node(study, entry)) : ROOT;

        if (suffix == ROOT || !study_has(study, suffix, NODE_SUFFIX) || entry->shape->marks & SHAPE_FOLDED)
            continue;

        /* A master file's missing dot makes real records of names like www.example.com.example.com. */
        bool telling = (is_real_name(study, entry->name) && !repeats_suffix(study, entry, suffix)) ||
                       (entry->unscored && entry->shape->marks & SHAPE_RANDOM_LABEL);
        const struct note *note = study_find_note(study, suffix);
        if (!telling && note && note->denied)
            continue;
        count_answer(table, (struct answer_evidence){.node = suffix, .answer = entry->row->answer}, entry->name,
                     telling);
        if (telling)
            count_answer(table, (struct answer_evidence){.node = suffix, .server = {{1}}}, entry->name, true);
    }
}

static void note_denials(struct study *study)
{
    ENTRIES_EACH (entry, study) {
        for (size_t i = 0; i < entry->shape->count && study_node(study, entry->name)->depth == 1; i++) {
            uint32_t suffix = study_node(study, entry_candidate(study, entry, i))->parent;

            if (entry->shape->steps[i].result == RESULT_NXDOMAIN && study_has(study, suffix, NODE_SUFFIX))
                study_note(study, suffix)->denied = true;
        }
    }
}

static void find_wildcards(struct study *study)
{
    struct answer_table table = {0};

    note_denials(study);
    gather_wildcard_evidence(study, &table);
    VECTOR_EACH (row, &table.rows) {
        bool any_answer = !address_is_none(&row->server); /* the row for addresses that rotate */

        if (any_answer ? row->names < 3 : row->names < (row->telling ? 2 : UNRELATED_LABELS))
            continue;

        struct note *note = study_note(study, row->node);
        note->wildcard = true;
        if (!any_answer && row->names > note->wildcard_names) {
            note->wildcard_names = row->names;
            note->wildcard_answer = row->answer;
        }
    }
    answer_table_free(&table);
}

static bool came_from_wildcard(const struct study *study, const struct entry *entry, uint32_t suffix)
{
    uint32_t node = answered_node(study, entry);
    const struct note *note = study_find_note(study, suffix);
    bool local = study_has(study, node, NODE_LOCAL);

    if (answered_step(entry)->wildcard_labels != LABELS_UNKNOWN || (!local && study_has(study, node, NODE_COVERED)))
        return true;
    if (!local && study_has(study, suffix, NODE_WILDCARD) && is_real_name(study, entry->name))
        return true;
    return note && note->wildcard &&
           (address_equal(&note->wildcard_answer, &entry->row->answer) || is_real_name(study, entry->name));
}

/* Whether an answer is good for showing what a name means. */
static bool is_sound(const struct study *study, const struct entry *entry)
{
    uint32_t suffix = has_plain_answer(entry) ? entry_suffix(study, entry, answered_node(study, entry)) : ROOT;

    return suffix != ROOT && study_has(study, suffix, NODE_SUFFIX | NODE_LOCAL) && !entry->cause && !entry->unscored &&
           !(entry->shape->marks & SHAPE_FOLDED) &&
           !(is_full_name(study, entry->name) && came_from_wildcard(study, entry, suffix));
}

/* Notes, at each candidate outside the site that a lookup went past to its answer, which lookup that was. */
static void note_precedents(struct study *study)
{
    VECTOR_EACH (entry, &study->entries) {
        if (!shape_is_precedent(entry->shape) || !is_sound(study, entry))
            continue;
        for (size_t i = 0; i < entry->answered; i++) {
            uint32_t node = entry_candidate(study, entry, i);

            if (entry->shape->steps[i].result > RESULT_NXDOMAIN ||
                (study_has(study, node, NODE_LOCAL) && entry->shape->steps[i].result != RESULT_NXDOMAIN))
                continue;

            struct note *note = study_note(study, node);
            if (!note->skipped_by ||
                entry->row->lookups.first < study->entries.at[note->skipped_by - 1].row->lookups.first)
                note->skipped_by = (uint32_t)(entry - study->entries.at) + 1;
        }
    }
}

/* Notes each name as given that a local suffix makes a name with data of, and which entry shows it. */
static void note_local_data(struct study *study)
{
    ENTRIES_EACH (entry, study) {
        uint32_t node = has_plain_answer(entry) && !entry->cause ? answered_node(study, entry) : ROOT;

        if (!study_has(study, node, NODE_LOCAL) || !study_node(study, node)->private_data)
            continue;
        study_note(study, node)->answered_by = (uint32_t)(entry - study->entries.at) + 1;
        for (uint32_t suffix = study_node(study, node)->parent; suffix != ROOT;
             suffix = study_node(study, suffix)->parent) {
            struct name_buffer head;
            uint32_t given = study_has(study, suffix, NODE_SUFFIX)
                                 ? tree_find(&study->tree, ROOT, tree_name(&study->tree, node, suffix, &head))
                                 : NO_NODE;

            if (given != NO_NODE)
                study_node(study, given)->flags |= NODE_SHADOWS;
        }
    }
}

/* The first candidate after the one that answered, in the order of `profile`, that is local and has data. */
static uint32_t later_local_data(const struct study *study, const struct entry *entry,
                                 const struct study_profile *profile)
{
    uint32_t answered = entry_suffix(study, entry, answered_node(study, entry));
    struct name_buffer buffer;
    struct name given = tree_name(&study->tree, entry->name, ROOT, &buffer);
    enum order order = model_order(&profile->profile, given);
    size_t next = 0;

    /* Where the traffic has not shown the order for long names, a library that asks for a bare label last is `post`. */
    if (answered == ROOT &&
        (entry->answered || (order ? order != ORDER_POST : profile->profile.short_order == ORDER_ALWAYS)))
        return NO_NODE;
    while (answered != ROOT && next < profile->profile.suffixes && profile->suffixes[next++] != answered)
        continue;
    for (; next < profile->profile.suffixes; next++) {
        uint32_t node = tree_find(&study->tree, profile->suffixes[next], given);
        const struct note *note = node == NO_NODE ? NULL : study_find_note(study, node);

        if (note && note->answered_by && study_node(study, node)->private_data >> entry->shape->group & 1 &&
            !came_from_wildcard(study, &study->entries.at[note->answered_by - 1], profile->suffixes[next]))
            return node;
    }
    return NO_NODE;
}

static uint32_t shadowed_node(const struct study *study, const struct entry *entry)
{
    const struct sketch *clients = &entry->row->clients;
    uint32_t node = NO_NODE;
    bool profiled = false;

    if (!study_has(study, entry->name, NODE_SHADOWS))
        return NO_NODE;
    for (size_t i = 0; i < MIN_OF(clients->count, SAMPLED_CLIENTS) && node == NO_NODE; i++) {
        const struct study_client *client = clients_find(study, sketch_members(clients)[i]);

        profiled |= client && client->profile_count;
        for (size_t p = 0; client && p < client->profile_count && node == NO_NODE; p++)
            node = later_local_data(study, entry, &client->profiles[p]);
    }
    for (size_t i = 0; i < study->hints.count && !profiled && node == NO_NODE; i++)
        node = later_local_data(study, entry, &study->hints.at[i]);
    return node;
}

/* Sets what the entry's name used to resolve to further down the list, if anything. */
static bool recall_precedent(const struct study *study, struct entry *entry)
{
    const struct note *note = study_find_note(study, answered_node(study, entry));
    const struct entry *before = note && note->skipped_by ? &study->entries.at[note->skipped_by - 1] : NULL;

    if (!before || before->shape->group != entry->shape->group ||
        before->row->lookups.first >= entry->row->lookups.first)
        return false;
    entry->before = note->skipped_by - 1;
    entry->meant = answered_node(study, before);
    entry->name = before->name;
    return true;
}

static bool expects_negative(const struct study *study, const struct entry *entry)
{
    const struct ruling *ruling = study_ruling(study, entry->name);

    return ruling && ruling->settings.settings & RULE_EXPECT_NEGATIVE;
}

/* Whether the answer is the address of the host that was meant, perhaps as a NAT device shows it. */
static bool reaches_meant_host(const struct study *study, const struct entry *entry)
{
    const struct note *note = study_find_note(study, entry->meant);
    uint32_t shown_by = entry->before != INDEX_NONE ? entry->before + 1 : note ? note->answered_by : 0;

    if (!shown_by || address_is_none(&entry->row->answer))
        return false;

    struct address got = site_inside_address(study->site, &entry->row->answer);
    struct address meant = site_inside_address(study->site, &study->entries.at[shown_by - 1].row->answer);
    return address_equal(&got, &meant);
}

static bool is_captured(const struct study *study, struct entry *entry)
{
    uint32_t suffix = entry_suffix(study, entry, answered_node(study, entry));

    if (suffix == ROOT || !came_from_wildcard(study, entry, suffix))
        return false;
    if (recall_precedent(study, entry) || (entry->meant = shadowed_node(study, entry)) != NO_NODE)
        return !reaches_meant_host(study, entry);
    if (is_full_name(study, entry->name)) {
        /* If the name as given came first, it failed, and the lookup should have. */
        entry->meant = entry->shape->steps[0].suffix.size || entry->shape->count == 1 ? entry->name : NO_NODE;
        return true;
    }
    return study_has(study, entry->name, NODE_CREDENTIAL) || expects_negative(study, entry);
}

static bool is_collision(const struct study *study, struct entry *entry)
{
    uint32_t node = answered_node(study, entry), flags = study_node(study, node)->flags;

    if (expects_negative(study, entry))
        return true;
    if (!zones_step_leaves(study, entry, entry->answered) || (flags & (NODE_OWNED | NODE_ASSUMED)) == NODE_OWNED ||
        (study->zones_inferred && answered_step(entry)->marks & STEP_PRIVATE))
        return false;
    /* Under a suffix that may be the site's own, only a change is telling: sites do give one name to two hosts. */
    if (!recall_precedent(study, entry) &&
        (flags & NODE_OWNED || (entry->meant = shadowed_node(study, entry)) == NO_NODE))
        return false;
    return !reaches_meant_host(study, entry);
}

static enum cause cause_of(const struct study *study, struct entry *entry)
{
    bool folded = entry->shape->marks & SHAPE_FOLDED;

    if (answered_step(entry)->marks & STEP_INTERRUPTED || entry->cause == CAUSE_REWRITE) {
        if (!recall_precedent(study, entry))
            entry->meant = shadowed_node(study, entry);
        return entry->cause ? entry->cause : CAUSE_INTERRUPTION;
    }
    if (!has_plain_answer(entry) || study_has(study, answered_node(study, entry), NODE_IGNORED))
        return CAUSE_NONE;

    struct entry trial = *entry;
    if (!folded && is_captured(study, &trial)) {
        *entry = trial;
        return CAUSE_WILDCARD;
    }
    trial = *entry;
    if (!folded && is_collision(study, &trial)) {
        *entry = trial;
        return CAUSE_COLLISION;
    }
    return CAUSE_NONE;
}

void causes_find(struct study *study)
{
    find_wildcards(study);
    note_precedents(study);
    note_local_data(study);
    ACTIVE_ENTRIES_EACH (entry, study)
        if (entry_is_positive(entry))
            entry->cause = (uint8_t)cause_of(study, entry);
}
