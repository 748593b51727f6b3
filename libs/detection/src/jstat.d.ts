declare module 'jstat' {
  const jStat: { erf(x: number): number };
  export default jStat;
}
