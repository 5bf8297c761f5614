#include "base/clock.h"
#include "cli/command.h"
#include "config/site_draft.h"
#include "config/site_file.h"
#include "tests/support.h"

static struct site *load(const char *content)
{
    struct settings settings = {0};
    struct text text;
    struct error error;

    cr_assert(text_decode(&text, "site.conf", content, strlen(content), &error));
    cr_assert(settings_read_text(&settings, &text, &error), "%s", error.text);

    struct site *site = site_load(&settings, NULL, &error);
    cr_assert(site, "%s", error.text);
    settings_free(&settings);
    text_free(&text);
    return site;
}

static double locality(const struct site *site, const char *client)
{
    struct address address = parsed_address(client);

    return site_locality_of(site, &address);
}

Test(site_file, the_narrowest_group_gives_the_locality)
{
    struct site *site = load("locality = 10.1.0.0/16=1\nlocality = 10.0.0.0/8 = 50%\nLocality = 0,25\n");

    cr_assert_eq(locality(site, "10.1.2.3"), 1);
    cr_assert_eq(locality(site, "10.2.2.3"), 0.5);
    cr_assert_eq(locality(site, "fd00::1"), 0.25);
    site_destroy(site);
}

Test(site_file, only_static_bindings_give_an_inside_address)
{
    struct site *site = load("map = 10.1.0.0/24=192.0.2.0/24\npool = 10.2.0.0/16=198.51.100.0/28\nholdout = 5m\n");
    struct address mapped = parsed_address("192.0.2.7"), pooled = parsed_address("198.51.100.1");

    mapped = site_inside_address(site, &mapped);
    pooled = site_inside_address(site, &pooled);
    assert_text(address_text(&mapped).text, "10.1.0.7");
    assert_text(address_text(&pooled).text, "198.51.100.1");
    cr_assert_eq(site->holdout, 5 * MINUTE);
    site_destroy(site);
}

Test(site_file, a_mute_lasts_through_its_last_day)
{
    struct site *site = load("mute = Dotless-Leak WPAD. until=2027-03-31 ticket #12 # a comment\n");

    cr_assert_eq(site->mutes.count, 1);
    assert_text(site->mutes.at[0].name, "wpad");
    assert_text(site->mutes.at[0].reason, "ticket #12");
    assert_text(clock_text(site->mutes.at[0].until).text, "2027-04-01 00:00:00 UTC");
    site_destroy(site);
}

Test(site_file, every_flag_that_takes_a_path_is_known_as_one)
{
    for (const struct command *const *command = commands; *command; command++)
        for (size_t i = 0; i < COUNT_OF((*command)->flags) && (*command)->flags[i]; i++)
            for (const struct flag *flag = (*command)->flags[i]; flag->name; flag++)
                cr_assert(!text_is_among(flag->value, "FILE KEYFILE SOCKET CAPTURE FOLDER") ||
                              setting_names_file(flag->name),
                          "add %s to PATH_KEYS in config/settings_file.c", flag->name);
}

static struct site *load_draft(const struct report *report, bool has_pseudonyms)
{
    const struct settings none = {0};
    char *draft = site_draft(&(struct draft_source){report, &none, has_pseudonyms});
    struct site *site = load(draft);

    free(draft);
    return site;
}

Test(site_draft, a_subnet_gets_the_share_of_hours_in_which_it_is_seen)
{
    struct report_client clients[] = {{"10.0.1.5", .lookups = 10, .hours_seen = 100},
                                      {"10.0.2.5", .lookups = 30, .hours_seen = 20},
                                      {"10.0.2.6", .lookups = 10, .hours_seen = 60}};
    struct report report = {.first = DAY, .last = 30 * DAY, .observed = 100 * HOUR, .clients = {clients, 3}};
    struct site *site = load_draft(&report, false);

    cr_assert_eq(locality(site, "10.0.1.9"), 1);
    cr_assert_eq(locality(site, "10.0.2.9"), 0.3);
    site_destroy(site);

    site = load_draft(&report, true);
    cr_assert_eq(site->groups.count, 0);
    site_destroy(site);
}

Test(site_draft, names_from_strangers_stay_names)
{
    const char *suffixes[] = {"a,b;#\"c'=.example", "x\\.\\032\\\\.*", "10.0.0.1"};
    struct report_group group = {.profile.search = {suffixes, COUNT_OF(suffixes)}};
    struct site *site = load_draft(&(struct report){.groups = {&group, 1}}, false);

    cr_assert_eq(site->searches.at[0].profile.suffixes, COUNT_OF(suffixes));
    for (size_t i = 0; i < COUNT_OF(suffixes); i++)
        assert_text(name_text(site->searches.at[0].profile.search[i]).text, suffixes[i]);
    site_destroy(site);
}
