<template>
  <!-- The chart node escapes every name that it draws. -->
  <div class="gc-picture gc-fades" v-html="msg.payload"></div>
</template>
