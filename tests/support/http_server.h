/* A server on the loopback address for the files in the current folder. */
#pragma once

#include <glib.h>

typedef struct TestServer TestServer;

TestServer *test_server_new(gboolean offers_ranges);
void test_server_free(TestServer *server);
/* An souphttpsrc that fetches the file `name`. */
char *test_server_source(const TestServer *server, const char *name);
char *test_server_uri(const TestServer *server, const char *name);
int test_server_count_requests(const TestServer *server);
