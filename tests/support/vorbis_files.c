#include "vorbis_files.h"

#include <math.h>
#include <vorbis/vorbisenc.h>
#define OV_EXCLUDE_STATIC_CALLBACKS
#include <vorbis/vorbisfile.h>

#include "obs/ogg_reader.h"

static void take_pages(ogg_stream_state *stream, gboolean flush, GByteArray *file)
{
    ogg_page page;

    while ((flush ? ogg_stream_flush : ogg_stream_pageout)(stream, &page)) {
        g_byte_array_append(file, page.header, (guint)page.header_len);
        g_byte_array_append(file, page.body, (guint)page.body_len);
    }
}

static void synthesise(float **pcm, int rate, int channels, int frames)
{
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)frames);

    for (int channel = 0; channel < channels; channel++) {
        for (int i = 0; i < frames; i++)
            pcm[channel][i] =
                (float)(0.3 * sin(i * (2000.0 + 700 * channel) / rate) +
                        (i % 9000 < 300 ? g_rand_double_range(random, -0.5, 0.5) : 0));
    }
}

void test_write_ogg(const char *path, int rate, int channels, int frames)
{
    g_autoptr(GByteArray) file = g_byte_array_new();
    vorbis_info info;
    vorbis_comment comment;
    vorbis_dsp_state encoder;
    vorbis_block block;
    ogg_stream_state stream;
    ogg_packet packet, headers[3];

    vorbis_info_init(&info);
    vorbis_comment_init(&comment);
    g_assert_cmpint(vorbis_encode_init_vbr(&info, channels, rate, 0.5F), ==, 0);
    vorbis_analysis_init(&encoder, &info);
    vorbis_block_init(&encoder, &block);
    ogg_stream_init(&stream, frames);
    vorbis_analysis_headerout(&encoder, &comment, &headers[0], &headers[1], &headers[2]);
    for (int i = 0; i < 3; i++)
        ogg_stream_packetin(&stream, &headers[i]);
    take_pages(&stream, TRUE, file);

    synthesise(vorbis_analysis_buffer(&encoder, frames), rate, channels, frames);
    for (int done = 0; done < 2; done++)
        vorbis_analysis_wrote(&encoder, done ? 0 : frames);
    while (vorbis_analysis_blockout(&encoder, &block) == 1) {
        vorbis_analysis(&block, &packet);
        ogg_stream_packetin(&stream, &packet);
        take_pages(&stream, FALSE, file);
    }
    test_write_file(path, file->data, file->len);
    ogg_stream_clear(&stream);
    vorbis_block_clear(&block);
    vorbis_dsp_clear(&encoder);
    vorbis_comment_clear(&comment);
    vorbis_info_clear(&info);
}

GBytes *test_decode_ogg(const char *path)
{
    GByteArray *bytes = g_byte_array_new();
    OggVorbis_File file;
    float **pcm;

    g_assert_cmpint(ov_fopen(path, &file), ==, 0);
    for (long frames; (frames = ov_read_float(&file, &pcm, 8192, NULL)) != 0;) {
        const int channels = ov_info(&file, -1)->channels;

        g_assert_cmpint(frames, >, 0);
        for (long i = 0; i < frames * channels; i++)
            g_byte_array_append(bytes, (guint8 *)&pcm[i % channels][i / channels], sizeof(float));
    }
    ov_clear(&file);
    return g_byte_array_free_to_bytes(bytes);
}

GPtrArray *test_ogg_packets(const char *path)
{
    GPtrArray *packets = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    g_autoptr(PitSource) source = pit_source_open(path, NULL);
    g_autoptr(PitOggReader) reader = pit_ogg_reader_new(source, NULL);
    g_autoptr(GError) error = NULL;
    ogg_packet packet;

    while (pit_ogg_reader_next(reader, &packet, &error) && packet.packet)
        g_ptr_array_add(packets, g_bytes_new(packet.packet, (gsize)packet.bytes));
    g_assert_no_error(error);
    return packets;
}
