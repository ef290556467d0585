#include "tasks/inject.h"

#include "tasks/convert.h"

static void clear_injection(gpointer data)
{
    PitInjection *injection = data;

    g_free((char *)injection->path);
    g_clear_pointer(&injection->content, pit_source_unref);
}

PitInjected *pit_inject(PitTask *task, PitReader *image, char *const *paths, char *const *contents,
                        const char *target, GError **error)
{
    g_autoptr(PitInjected) result = g_new0(PitInjected, 1);
    GArray *injections = result->injections = g_array_new(FALSE, FALSE, sizeof(PitInjection));

    g_array_set_clear_func(injections, clear_injection);
    for (gsize i = 0; paths[i]; i++) {
        const PitInjection injection = { g_strdup(paths[i]),
                                         pit_source_open_lazily(contents[i], error), 0 };

        g_array_append_val(injections, injection);
        if (!injection.content)
            return NULL;
    }
    g_autoptr(PitReader) changed =
        pit_iso_inject(image, &g_array_index(injections, PitInjection, 0), injections->len, error);
    pit_task_take_report(task, image->report);
    if (!changed)
        return NULL;
    for (; *contents; contents++)
        g_ptr_array_add(changed->paths, g_strdup(*contents));

    g_autoptr(PitConversion) written = pit_convert(task, changed, target, error);
    if (!written)
        return NULL;
    result->growth = pit_disc_lead_out(changed->disc) - pit_disc_lead_out(image->disc);
    result->files = g_steal_pointer(&written->files);
    return g_steal_pointer(&result);
}

void pit_injected_free(PitInjected *injected)
{
    g_array_unref(injected->injections);
    g_strfreev(injected->files);
    g_free(injected);
}
