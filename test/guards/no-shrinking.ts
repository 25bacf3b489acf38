import fc from 'fast-check';

// Any failure will do here, and finding the smallest one takes most of the time.
fc.configureGlobal({ ...fc.readConfigureGlobal(), endOnFailure: true });
