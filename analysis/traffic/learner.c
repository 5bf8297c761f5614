/*
 * Each sequence of suffixes that a client walks is kept as a list, with counts of what happened along it. A walk that
 * stops early supports a longer list that begins the same way, unless it shows that its own list ends there. Lost
 * packets and chance make lists too; they stay rare beside the true one, and are left out of the profiles.
 */
#include "analysis/traffic/learner.h"

/* Counts stop at 255, when all of a list's are halved. */
struct search_list {
    struct search_list *next;
    struct seen unreported;
    int64_t last;
    uint32_t first_name; /* a digest of the first name that walked it */
    bool varied;         /* other names have */
    bool proven;         /* a name was also asked as given, which shows where the suffixes begin */
    uint8_t count, ndots;
    uint8_t closed; /* walks that showed it to end here */
    uint8_t pre, always, post;
    uint8_t missed;
    uint8_t reached[MAX_SUFFIXES];
    uint8_t suffix_first[MAX_NDOTS], given_first[MAX_NDOTS]; /* by the dots in the name */
    uint16_t ends[MAX_SUFFIXES];
    uint8_t wire[];
};

struct suffixes {
    struct name at[MAX_SUFFIXES];
    size_t count;
};

static struct name suffix_at(const struct search_list *list, size_t i)
{
    size_t start = i ? list->ends[i - 1] : 0;

    return (struct name){list->wire + start, list->ends[i] - start};
}

/* The position of `suffix` at or after `from`, or the list's count. */
static size_t position_of(const struct search_list *list, struct name suffix, size_t from)
{
    while (from < list->count && !name_equal(suffix_at(list, from), suffix))
        from++;
    return from;
}

static size_t list_size(const struct search_list *list)
{
    return sizeof *list + list->ends[list->count - 1];
}

/* Whether the list is borne out as far as position `i`. */
static bool holds_to(const struct search_list *list, size_t i)
{
    return list->reached[i] >= (list->varied ? CONFIRMING_WALKS : CONFIRMING_REPEATS);
}

/* Whether the client has been seen to start the other way with names like this one. */
static bool starts_otherwise(const struct search_list *list, const struct hop *hop)
{
    return hop->given_first ? hop->dots < list->ndots
                            : hop->dots >= list->ndots && list->post >= CONFIRMING_WALKS && list->ndots == 1;
}

static enum link link_in(const struct search_list *list, const struct hop *hop)
{
    size_t start = hop->from.size ? position_of(list, hop->from, 0) + 1 : 0;

    if (start > list->count)
        return LINK_NEW;

    size_t end = hop->to.size ? position_of(list, hop->to, start) : list->count;
    if (hop->to.size ? end == list->count || !holds_to(list, end) : !holds_to(list, start - 1))
        return LINK_NEW;
    return end == start && end == hop->position && !starts_otherwise(list, hop) ? LINK_EXPECTED : LINK_SKIPPING;
}

enum link learner_link(const struct learner *learner, const struct hop *hop)
{
    enum link best = LINK_NEW;

    for (const struct search_list *list = learner->lists; list && best != LINK_EXPECTED; list = list->next) {
        enum link link = link_in(list, hop);

        best = MIN_OF(best, link);
    }
    return best;
}

void learner_prefetch(const struct learner *learner, size_t number)
{
    const struct search_list *list = learner->lists;

    if (number >= learner->count)
        return;
    while (number--)
        list = list->next;
    memory_prefetch(list, sizeof *list + 32);
}

bool learner_is_mature(const struct learner *learner)
{
    for (const struct search_list *list = learner->lists; list; list = list->next)
        if (list->varied && list->reached[0] >= MATURE_WALKS)
            return true;
    return false;
}

bool learner_has_one_list(const struct learner *learner)
{
    unsigned busiest = 0, count = 0;

    for (const struct search_list *list = learner->lists; list; list = list->next)
        busiest = MAX_OF(busiest, list->reached[0]);
    for (const struct search_list *list = learner->lists; list; list = list->next)
        count += list->varied && (unsigned)RIVAL_FRACTION * list->reached[0] >= busiest;
    return count == 1;
}

bool learner_is_lossy(const struct learner *learner, int64_t now)
{
    return learner->last_loss && now - learner->last_loss < LOSSY_TIME;
}

int64_t learner_window(const struct learner *learner)
{
    return learner->pace ? LEAST_WINDOW + learner->pace + MAX_OF(4 * (int64_t)learner->deviation, learner->pace)
                         : FIRST_WINDOW;
}

void learner_note_gap(struct learner *learner, int64_t gap)
{
    if (gap < 0 || gap >= LONGEST_GAP)
        return;
    /* The first gap may be chance, so the window closes only as others agree. */
    learner->deviation = (uint32_t)(learner->pace ? (3 * (int64_t)learner->deviation + llabs(gap - learner->pace)) / 4
                                                  : FIRST_WINDOW / 5);
    learner->pace = 1 + (uint32_t)(learner->pace ? (3 * (int64_t)learner->pace + gap) / 4 : gap);
}

static void drop_list(struct learner *learner, struct search_list **link)
{
    struct search_list *list = *link;

    *link = list->next;
    learner->count--;
    learner->bytes -= (uint32_t)list_size(list);
    free(list);
}

static struct search_list **link_to(struct learner *learner, const struct search_list *list)
{
    struct search_list **link = &learner->lists;

    while (*link != list)
        link = &(*link)->next;
    return link;
}

static void drop_weakest(struct learner *learner)
{
    struct search_list **weakest = &learner->lists;

    for (struct search_list **link = weakest; *link; link = &(*link)->next)
        if (MIN_OF((*link)->reached[0], MATURE_WALKS) <= MIN_OF((*weakest)->reached[0], MATURE_WALKS))
            weakest = link;
    if (*weakest)
        drop_list(learner, weakest);
}

/* A new list. It takes the place and the counts of `shorter`, if that is not NULL. */
static struct search_list *add_list(struct learner *learner, const struct suffixes *walk, struct search_list *shorter)
{
    size_t size = 0;

    for (size_t i = 0; i < walk->count; i++)
        size += walk->at[i].size;

    struct search_list *list = memory_alloc(1, sizeof *list + size);
    if (shorter) {
        *list = *shorter;
        drop_list(learner, link_to(learner, shorter));
    } else if (learner->count == LEARNER_MAX_LISTS) {
        drop_weakest(learner);
    }
    for (size_t i = size = 0; i < walk->count; i++) {
        memcpy(list->wire + size, walk->at[i].wire, walk->at[i].size);
        size += walk->at[i].size;
        list->ends[i] = (uint16_t)size;
    }
    list->count = (uint8_t)walk->count;
    list->next = learner->lists;
    learner->lists = list;
    learner->count++;
    learner->bytes += (uint32_t)list_size(list);
    return list;
}

static bool begin_alike(const struct search_list *list, const struct suffixes *walk)
{
    for (size_t i = 0; i < MIN_OF(list->count, walk->count); i++)
        if (!name_equal(suffix_at(list, i), walk->at[i]))
            return false;
    return true;
}

static struct search_list *list_for(struct learner *learner, const struct suffixes *walk, bool closed)
{
    struct search_list *best = NULL, *shorter = NULL;

    for (struct search_list *list = learner->lists; list; list = list->next) {
        if (!begin_alike(list, walk))
            continue;
        if (list->count < walk->count)
            shorter = list->closed ? shorter : list;
        else if (list->count == walk->count || !closed)
            best = !best || list->reached[list->count - 1] > best->reached[best->count - 1] ? list : best;
    }
    return best ? best : add_list(learner, walk, shorter);
}

/* The least ndots that contradicts the fewest walks. */
static uint8_t fit_ndots(const struct search_list *list)
{
    int balance = 0, best_balance = 0;
    uint8_t best = 1;

    for (size_t dots = 1; dots < MAX_NDOTS; dots++) {
        balance += list->suffix_first[dots] - list->given_first[dots];
        if (balance > best_balance) {
            best_balance = balance;
            best = (uint8_t)(dots + 1);
        }
    }
    return best;
}

static void halve(uint8_t *counts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        counts[i] = (uint8_t)(counts[i] <= MATURE_WALKS ? counts[i] : counts[i] / 2);
}

/* No count exceeds reached[0]. */
static void make_headroom(struct search_list *list)
{
    if (list->reached[0] < UINT8_MAX)
        return;
    halve(list->reached, MAX_SUFFIXES);
    halve(list->suffix_first, MAX_NDOTS);
    halve(list->given_first, MAX_NDOTS);
    halve(&list->closed, 1);
    halve(&list->pre, 1);
    halve(&list->always, 1);
    halve(&list->post, 1);
}

static void use_list(struct search_list *list, int64_t time)
{
    seen_merge(&list->unreported, &(struct seen){1, time, time});
    list->last = MAX_OF(list->last, time);
    list->missed = 0;
}

/* Moves `used` to the front, and forgets the lists of whoever had the address before. */
static void age_others(struct learner *learner, struct search_list *used)
{
    *link_to(learner, used) = used->next;
    for (struct search_list **link = &learner->lists; *link;) {
        struct search_list *list = *link;
        int64_t idle = used->last - list->last;

        list->missed = (uint8_t)MIN_OF(list->missed + 1, RETIRING_WALKS);
        if (idle > FORGETTING_TIME || (idle > IDLE_LIST_TIME && list->missed == RETIRING_WALKS))
            drop_list(learner, link);
        else
            link = &list->next;
    }
    used->next = learner->lists;
    learner->lists = used;
}

static void note_name(struct search_list *list, struct name name)
{
    uint32_t digest = hash_bytes(0, name.wire, name.size);

    list->varied |= list->reached[0] && digest != list->first_name;
    list->first_name = list->reached[0] ? list->first_name : digest;
}

void learner_teach(struct learner *learner, const struct lookup *lookup, bool interrupted)
{
    const struct step *steps = lookup->shape.steps, *last = &steps[lookup->shape.count - 1];
    bool given_first = !steps->suffix.size, given_last = !last->suffix.size;
    bool closed = !interrupted && (given_last || last->result == RESULT_NXDOMAIN);
    size_t dots = MIN_OF(name_labels(lookup->name), MAX_NDOTS) - 1;
    struct suffixes walk;

    walk.count = 0;
    for (const struct step *step = steps; step <= last && walk.count < MAX_SUFFIXES; step++)
        if (step->suffix.size)
            walk.at[walk.count++] = step->suffix;
    if (!walk.count)
        return;

    struct search_list *list = list_for(learner, &walk, closed);
    make_headroom(list);
    if (!list->varied)
        note_name(list, lookup->name);
    for (size_t i = 0; i < walk.count; i++)
        list->reached[i]++;
    (given_first ? list->given_first : list->suffix_first)[dots]++;
    list->proven |= given_first || given_last;
    list->closed += closed;
    if (given_first && dots)
        list->post++;
    list->pre += given_last;
    if (closed && !given_first && !given_last)
        list->always++;
    list->ndots = fit_ndots(list);
    use_list(list, lookup->time);
    age_others(learner, list);
}

/* Whether a search that began with this list's first suffix could have ended there, as this one did. */
static bool could_stop(const struct search_list *list, const struct step *step)
{
    return step->result != RESULT_NXDOMAIN || (list->count == 1 && !list->pre);
}

void learner_read_lone(struct learner *learner, struct lookup *lookup)
{
    struct step *step = lookup->shape.steps;
    struct search_list *best = NULL;
    struct name whole = lookup->name;

    for (struct search_list *list = learner->lists; list; list = list->next) {
        struct name suffix = suffix_at(list, 0);

        if (whole.size > suffix.size && list->varied && could_stop(list, step) && name_is_under(whole, suffix) &&
            name_labels(name_head(whole, whole.size - suffix.size)) <= list->ndots &&
            (!best || list->reached[0] > best->reached[0]))
            best = list;
    }
    if (best) {
        lookup->name = name_head(whole, whole.size - best->ends[0]);
        step->suffix = name_tail(whole, lookup->name.size);
        use_list(best, lookup->time);
    } else if (step->result == RESULT_NXDOMAIN && lookup->shape.group == GROUP_ADDRESS && name_parent(whole).size) {
        learner->unsearched = (uint8_t)MIN_OF(learner->unsearched + 1, UINT8_MAX);
    }
}

void learner_seed(struct learner *learner, const struct profile *profile, int64_t last)
{
    struct suffixes walk = {.count = profile->suffixes};

    if (!walk.count)
        return;
    memcpy(walk.at, profile->search, walk.count * sizeof *walk.at);

    struct search_list *list = list_for(learner, &walk, profile->short_order != ORDER_UNKNOWN);
    memset(list->reached, MATURE_WALKS, walk.count);
    list->varied = true;
    list->last = MAX_OF(list->last, last);
    list->pre = profile->short_order == ORDER_PRE ? MATURE_WALKS : 0;
    list->always = profile->short_order == ORDER_ALWAYS ? MATURE_WALKS : 0;
    list->closed = list->pre | list->always;
    list->post = profile->long_order == ORDER_POST;
    list->ndots = (uint8_t)MIN_OF(MAX_OF(profile->ndots, 1), MAX_NDOTS);
    list->suffix_first[list->ndots - 1] = MATURE_WALKS;
    if (profile->long_order == ORDER_NEVER)
        learner->unsearched = UNSEARCHED_PROOF;
}

static bool is_part_of(const struct search_list *part, const struct search_list *whole)
{
    size_t position = 0;

    for (size_t i = 0; i < part->count && position <= whole->count; i++)
        position = position_of(whole, suffix_at(part, i), position) + 1;
    return part->count < whole->count && position <= whole->count;
}

/* Whether `list` is better read as `other` with a candidate lost, or with a stranger's query attached. */
static bool is_accident_of(const struct search_list *list, const struct search_list *other, bool lossy)
{
    unsigned own = list->reached[list->count - 1], others = other->reached[other->count - 1];

    if (is_part_of(list, other))
        return others > list->closed * (list->closed < CLOSING_WALKS ? 1U : lossy ? LOSSY_ODDS : LOSS_ODDS);
    return is_part_of(other, list) && own == 1 && other->closed >= (list->closed ? CLOSING_WALKS : 1);
}

static bool is_profile(const struct learner *learner, const struct search_list *list)
{
    if (!list->varied && (!list->proven || learner_is_mature(learner)))
        return false;
    for (const struct search_list *other = learner->lists; other; other = other->next)
        if (other != list && is_accident_of(list, other, learner->last_loss))
            return false;
    return true;
}

static void describe(const struct learner *learner, const struct search_list *list, struct profile *out)
{
    *out = (struct profile){.suffixes = list->count, .ndots = list->ndots};
    for (size_t i = 0; i < list->count; i++)
        out->search[i] = suffix_at(list, i);
    /* Any walk can lose its last query, so one that ends without the name as given proves little. */
    if (list->pre && 2 * list->pre >= list->always)
        out->short_order = ORDER_PRE;
    else if (list->always >= CONFIRMING_WALKS)
        out->short_order = ORDER_ALWAYS;
    /* Under a higher ndots, a long name that got no suffix may as well have had a trailing dot. */
    if (list->post)
        out->long_order = ORDER_POST;
    else if (learner->unsearched >= UNSEARCHED_PROOF && list->ndots == 1)
        out->long_order = ORDER_NEVER;
}

void learner_report(struct learner *learner, const struct address *client, profile_fn *take, void *context)
{
    for (struct search_list *list = learner->lists; list; list = list->next) {
        struct profile profile;

        if (!list->unreported.count || !is_profile(learner, list))
            continue;
        describe(learner, list, &profile);
        take(context, client, &profile, &list->unreported);
        list->unreported = (struct seen){0};
    }
}

void learner_free(struct learner *learner)
{
    while (learner->lists)
        drop_list(learner, &learner->lists);
    *learner = (struct learner){0};
}
