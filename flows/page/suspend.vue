<template>
  <section class="gc-suspend" aria-label="Suspend">
    <template v-if="minutesLeft > 0">
      <p class="gc-line">
        <i class="mdi mdi-pause-circle gc-is-insulin"></i> Suspend advised for {{ Math.ceil(minutesLeft) }} min
      </p>
      <p class="gc-note">{{ lease.reason.message }}</p>
      <p v-if="lease.dryRun" class="gc-note"><b>Dry run:</b> no pump is told.</p>
    </template>
    <p v-else class="gc-line gc-fades"><i class="mdi mdi-water gc-is-insulin"></i> No suspend advised</p>
  </section>
</template>

<script>
  export default {
    data() {
      return { clock: Date.now() };
    },
    computed: {
      lease() {
        return this.msg.payload;
      },
      // A lease that is not renewed runs out here too, as it does in the pump.
      minutesLeft() {
        if (this.lease?.action !== 'suspend') return 0;
        const elapsedMs = Math.max(0, this.clock - this.msg.sentAt) * this.msg.clockSpeed;
        return (this.lease.until - this.lease.time - elapsedMs) / 60000;
      },
    },
    mounted() {
      this.ticker = setInterval(() => (this.clock = Date.now()), 1000);
    },
    unmounted() {
      clearInterval(this.ticker);
    },
  };
</script>
