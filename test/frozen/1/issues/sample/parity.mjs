export default ({ input }) => (input % 2 ? "odd" : "even");
