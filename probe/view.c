#include "probe/view.h"

#include "decode/message.h"

bool view_is_local(const struct view *view, struct name name)
{
    while (name.size && interner_find_name(&view->local, name) == INDEX_NONE)
        name = name_parent(name);
    return name.size;
}

static void add_zone(struct view *view, struct name name)
{
    /* Any resolver holds the reverse zones of private addresses, wherever it is. */
    if (name_is_under(name, NAME_LITERAL("\4arpa")) || view_is_local(view, name_parent(name)))
        return;
    for (size_t i = 0; i < view->zone_count; i++)
        if (name_equal(view->zones[i].soa.name, name))
            return;
    if (view->zone_count < VIEW_ZONES)
        view->zones[view->zone_count++] = (struct view_zone){
            .soa = {.name = name, .type = TYPE_SOA}, .address = {.name = name, .type = TYPE_A}, .primary.type = TYPE_A};
}

void view_plan(struct view *view, const struct probe_targets *targets, const struct site *site, struct arena *arena)
{
    control_plan(&view->control, TYPE_A, arena);
    VECTOR_EACH (target, &targets->list)
        if (target->local && target->kind != TARGET_HOST)
            interner_add_name(&view->local, target->name);

    /* Only these are asked: what a resolver's configuration calls a zone may be a single host. */
    size_t zones = view->local.items.count;

    VECTOR_EACH (zone, &site->local)
        if (!zone->exception && zone->name.size)
            interner_add_name(&view->local, zone->name);
    for (uint32_t i = 0; i < zones; i++)
        add_zone(view, interner_name(&view->local, i));
}

void view_plan_hosts(struct view *view, const struct probe_targets *targets)
{
    view->host_count = MIN_OF(targets->private_names.count, VIEW_HOSTS);
    for (size_t i = 0; i < view->host_count; i++)
        view->hosts[i] = (struct query){.name = targets->private_names.at[i], .type = TYPE_A};
}

void view_free(struct view *view)
{
    interner_free(&view->local);
}

void view_queue(struct view *view, struct query_batch *batch)
{
    control_queue(&view->control, batch);
    for (size_t i = 0; i < view->zone_count; i++) {
        query_batch_add(batch, &view->zones[i].soa);
        query_batch_add(batch, &view->zones[i].address);
    }
    for (size_t i = 0; i < view->host_count; i++)
        query_batch_add(batch, &view->hosts[i]);
}

bool view_is_homemade(const struct view *view, const struct reply *reply)
{
    /* From a server that holds even the root, the authoritative bit tells nothing. */
    return reply->authoritative && reply->recursive && !view->control.undelegated.reply.authoritative;
}

void view_weigh_reply(struct view *view, const struct query *query, struct arena *arena)
{
    const struct reply *reply = &query->reply;

    if (view->sign || reply->kind < REPLY_NODATA)
        return;
    if (view_is_homemade(view, reply))
        view->sign = arena_printf(arena, "it answers for %s itself", name_text(query->name).text);
    else if (reply->private_address)
        view->sign = arena_printf(arena, "its answer for %s has a private address", name_text(query->name).text);
}

void view_weigh_absence(struct view *view, struct name name, struct arena *arena)
{
    for (const struct view_zone *zone = view->zones; !view->sign && zone < view->zones + view->zone_count; zone++)
        if (zone->soa.reply.kind == REPLY_DATA && name_is_under(name_parent(zone->soa.name), name))
            view->sign = arena_printf(arena, "it knows the zone %s, though %s does not exist",
                                      name_text(zone->soa.name).text, name_text(name).text);
}

/* A zone that the resolver forwards comes without the authoritative bit, but its primary has a private address. */
static void ask_primaries(struct view *view, struct prober *prober, struct arena *arena)
{
    struct query_batch batch = {0};

    for (struct view_zone *zone = view->zones; zone < view->zones + view->zone_count; zone++) {
        zone->primary.name = zone->soa.reply.primary;
        if (view_is_local(view, zone->primary.name))
            query_batch_add(&batch, &zone->primary);
    }
    prober_ask(prober, &batch, arena);
    for (size_t i = 0; i < view->zone_count; i++)
        view_weigh_reply(view, &view->zones[i].primary, arena);
}

void view_check(struct view *view, struct prober *prober, const struct site *site, struct arena *arena)
{
    struct query_batch batch = {0};

    view_queue(view, &batch);
    prober_ask(prober, &batch, arena);
    if (prober_server(prober)->port == DNS_PORT && site_is_resolver(site, &prober_server(prober)->address))
        view->sign = "it is the site's resolver";
    for (size_t i = 0; i < view->zone_count; i++) {
        view_weigh_reply(view, &view->zones[i].soa, arena);
        view_weigh_reply(view, &view->zones[i].address, arena);
    }
    for (size_t i = 0; i < view->host_count; i++)
        view_weigh_reply(view, &view->hosts[i], arena);
    if (!view->sign)
        ask_primaries(view, prober, arena);
}
