// Code that is loaded from bytecode cannot call import() itself.
module.exports = (url) => import(url);
