<template>
  <section class="gc-virtual" aria-label="Virtual person">
    <h2>Virtual person</h2>
    <div class="gc-buttons">
      <button type="button" @click="feed({ carbGrams: 70 }, 'Ate 70 g with no insulin.')">
        <i class="mdi mdi-silverware-fork-knife gc-is-carbs"></i> Eat a meal
      </button>
      <button type="button" @click="feed({ carbGrams: 15, speed: 'fast' }, 'Drank 15 g of juice.')">
        <i class="mdi mdi-cup gc-is-carbs"></i> Drink juice
      </button>
      <button type="button" @click="feed({ units: 15 }, 'Took 15 U with no food.')">
        <i class="mdi mdi-needle gc-is-insulin"></i> Too much insulin
      </button>
      <button v-if="stopped" type="button" @click="setStopped(false)"><i class="mdi mdi-play"></i> Carry on</button>
      <button v-else type="button" @click="setStopped(true)"><i class="mdi mdi-wifi-off"></i> Stop the data</button>
    </div>
    <p class="gc-note" role="status">{{ done }}</p>
  </section>
</template>

<script>
  export default {
    data() {
      return { done: 'A minute passes every second.' };
    },
    computed: {
      stopped() {
        return this.msg.payload?.speedFactor === 0;
      },
    },
    methods: {
      feed(payload, done) {
        if (this.stopped) this.setStopped(false);
        this.send({ payload });
        this.done = done;
      },
      setStopped(stopped) {
        this.send({ payload: { speedFactor: stopped ? 0 : 60 } });
        this.done = stopped ? 'The page will notice by itself.' : 'A minute passes every second.';
      },
    },
  };
</script>
