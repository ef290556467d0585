#include "random_disc.h"

static gboolean one_in(GRand *random, int n)
{
    return g_rand_int_range(random, 0, n) == 0;
}

static void add_track(GString *layout, GRand *random, int shortest, const char *data_mode)
{
    static const int pregaps[] = { 0, 0, 1, 33, 150, 150, 225 };
    const gboolean audio = !one_in(random, 3);
    const int length = shortest + g_rand_int_range(random, 0, 400);

    g_string_append_printf(layout, " %s:%d+%d", audio ? "audio" : data_mode,
                           pregaps[g_rand_int_range(random, 0, G_N_ELEMENTS(pregaps))], length);
    for (int at = 0;
         audio && one_in(random, 3) && (at += g_rand_int_range(random, 1, 130)) < length - 3;)
        g_string_append_printf(layout, ",index=%d", at);
    if (audio && one_in(random, 2))
        g_string_append_printf(layout, ",isrc=GB%cB9%07d", 'A' + g_rand_int_range(random, 0, 26),
                               g_rand_int_range(random, 0, 10000000));
    if (audio && one_in(random, 4))
        g_string_append(layout, ",pre");
    if (one_in(random, 4))
        g_string_append(layout, ",dcp");
    if (one_in(random, 4))
        g_string_append_printf(layout, ",title=Étude№%u", g_rand_int(random));
}

TestDisc *test_disc_new_random(GRand *random, int shortest)
{
    g_autoptr(GString) layout = g_string_new(one_in(random, 2) ? "catalog=4006381333931" : "");
    const int sessions = one_in(random, 4) ? g_rand_int_range(random, 2, 4) : 1;

    if (one_in(random, 6))
        g_string_append_printf(layout, " first=%d", g_rand_int_range(random, 2, 80));
    for (int session = 0; session < sessions; session++) {
        const char *data_mode = one_in(random, 2) ? "mode1" : "mode2";

        g_string_append(layout, session ? " |" : "");
        for (int tracks = g_rand_int_range(random, 1, session ? 3 : 6); tracks > 0; tracks--)
            add_track(layout, random, shortest, data_mode);
    }
    if (g_test_verbose())
        g_test_message("disc: %s", layout->str);
    return test_disc_new(layout->str, g_rand_int(random));
}
