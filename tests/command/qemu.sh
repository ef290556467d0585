#!/usr/bin/env bash
# Runs the main job on a real /dev/sr0, under Debian's kernel in a virtual machine.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

kernel=$PITLAND_BUILD/kernel

# install_file FILE FOLDER: with the libraries that it needs.
install_file() {
    local library
    install -D -t "root$2" "$1"
    for library in $(ldd "$1" | grep -o '/[^ ]*'); do
        install -D "$library" "root$library"
    done
}

# boot MODULES [QEMU ARGUMENT...]: runs the script on standard input in the guest. What that leaves
# in its folder comes back in results/, which becomes the current folder.
boot() {
    local module modules="scsi_common scsi_mod cdrom sr_mod $1"
    mkdir -p results root/{dev,proc,sys,tmp,modules}
    install -D "$(command -v busybox)" root/bin/busybox
    install_file "$(command -v gst-launch-1.0)" /bin
    install_file "$PITLAND_BUILD/cli/pitland" /bin
    install_file "$PITLAND_BUILD/tests/sim-usb" /bin
    install_file "$PITLAND_BUILD/gst/libgstpitlanddisc.so" /plugins
    install_file "$(pkg-config --variable=pluginsdir gstreamer-1.0)/libgstcoreelements.so" /plugins
    for module in $modules; do
        find "$kernel" -name "$module.ko*" -exec xz -dcf {} + >"root/modules/$module.ko"
    done
    cat >root/init <<INIT
#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
for module in $modules; do insmod /modules/\$module.ko; done
export GST_PLUGIN_PATH=/plugins GST_REGISTRY=/tmp/registry GST_REGISTRY_FORK=no
wait_until() { for try in \$(seq 200); do test "\$@" || sleep 0.2; done; }
mkdir /results
cd /results
$(cat)
dmesg >kernel.txt
stty -F /dev/ttyS1 raw
tar -cz . >/dev/ttyS1
poweroff -f
INIT
    chmod +x root/init
    (cd root && find . | cpio --quiet -o -H newc) >initrd
    timeout 240 qemu-system-x86_64 -accel tcg -m 512 -nodefaults -display none -no-reboot \
        -kernel "$kernel"/boot/vmlinuz-* -initrd initrd -append 'console=ttyS0 quiet panic=-1' \
        -serial stdio -serial file:results.tar.gz "${@:2}" </dev/null
    tar -xf results.tar.gz -C results
    cd results || return
    tail ./*.log
}

# QEMU's own drive answers any READ TOC with format 0, leaves EDC and ECC zero, writes addresses in
# binary, and pretends to send C2 and subchannel.
test_sata_drive() {
    mkdir content
    seq 100000 >content/numbers.txt
    genisoimage -quiet -o disc.iso content
    boot 'libata ata_piix' -drive if=ide,index=0,media=cdrom,format=raw,file=disc.iso \
        -drive if=ide,index=1,media=cdrom <<'GUEST'
wait_until -e /dev/sr1
gst-launch-1.0 odisrc device=/dev/sr0 ! odimux ! filesink location=disc.odi >main.log 2>&1
gst-launch-1.0 odisrc ! odimux ! filesink location=first.odi >first.log 2>&1
pitland odi /dev/sr1 >empty.log 2>&1
pitland drives --json --trace drives.trace >drives.json 2>drives.log
GUEST

    says main.log 'Got EOS'
    says main.log 'sends no EDC or ECC'
    make-disc --dump disc.odi | cmp - <(make-disc --frame <../disc.iso)
    launch filesrc location=disc.odi ! odidemux track=1 ! filesink location=user.iso
    cmp user.iso ../disc.iso
    pitland odi disc.odi copy.odi --json | jq -e '.sectors.good == 0 and .sectors.generated > 0'
    cmp first.odi disc.odi
    says empty.log '/dev/sr1: no disc'
    jq -e '.drives | length == 2 and .[0].data.c2 == false and .[0].data.subchannel == "none"' drives.json
    says drives.trace 'reached by SG_IO'
}

# The simulated drive, behind usb-storage and sr. The link fails on data and on audio, once and
# twice, and one time by falling silent. In the second run it always fails at two sectors.
test_usb_drive_whose_link_fails() {
    local layout='mode1:400 audio:150+400 audio:300'
    make-disc truth "$layout"
    boot 'usb-common usbcore usbip-core vhci-hcd usb-storage' <<GUEST
echo 0 >/sys/module/usb_storage/parameters/delay_use
plug_in() { PITLAND_SIM="disc=$layout;\$1" sim-usb & wait_until -e /dev/sr0; }
unplug() { kill \$!; wait; wait_until ! -e /dev/sr0; }

plug_in 'link=200,2,2,500;link=300,2,1,700;timeout=800,1,1;log=main.json'
gst-launch-1.0 odisrc device=/dev/sr0 ! odimux ! filesink location=disc.odi >main.log 2>&1
echo \$? >main.status
unplug

plug_in 'link=200,2,0,500;hardware=300;dead=900;log=damaged.json'
pitland odi /dev/sr0 damaged.odi --read-correction=0 --trace damaged.trace >damaged.log 2>&1
echo \$? >damaged.status
unplug
GUEST

    same "$(cat main.status)" 0
    make-disc --dump disc.odi | cmp - ../truth.bin
    exits 0 pitland verify disc.odi
    says main.log 'the link to the drive failed'
    says kernel.txt 'reset high-speed USB device'
    jq -e '.failed_reads == 7 and .careless_reads == 0 and .restored' main.json

    same "$(cat damaged.status)" 3
    says damaged.log '4 unreadable: LBA 200, LBA 300, LBA 700, LBA 900'
    make-disc --dump damaged.odi >damaged.bin
    cmp -l damaged.bin ../truth.bin >differences || true
    same "$(awk '{ print int(($1 - 1) / 2352) }' differences | uniq | paste -sd' ')" '200 300 700 900'
    jq -e '.failed_reads <= 4 * 4 and .careless_reads == 0 and .restored' damaged.json
    # What the simulated Linux of the other tests assumes.
    grep -E 'lba=200 count=1 .* lost status=00 host=07' damaged.trace
    grep -E 'failed status=02 host=00 driver=08 sense=03/11/00 residue=[1-9]' damaged.trace
}

run_tests
