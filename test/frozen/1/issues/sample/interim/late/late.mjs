export default () => "odd";
