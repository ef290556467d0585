/* An LD_PRELOAD for gst-launch 1.22. That quits its main loop from the thread that posts an error,
 * and so hangs if the loop has not started yet. Here the loop quits itself. */
#include <dlfcn.h>
#include <glib.h>

static gboolean quit(gpointer loop)
{
    void (*real)(GMainLoop *) = NULL;

    *(gpointer *)&real = dlsym(RTLD_NEXT, "g_main_loop_quit");
    real(loop);
    return G_SOURCE_REMOVE;
}

__attribute__((visibility("default"))) void g_main_loop_quit(GMainLoop *loop)
{
    g_autoptr(GSource) source = g_idle_source_new();

    g_source_set_callback(source, quit, g_main_loop_ref(loop), (GDestroyNotify)g_main_loop_unref);
    g_source_attach(source, g_main_loop_get_context(loop));
}
