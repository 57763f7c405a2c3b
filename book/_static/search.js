// Search ignores accents, and ranks a part of a name in the reference below a whole word of the text.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "");
  const search = Search._performSearch;
  Search._performSearch = (query, words, ...rest) => {
    const stemmer = new Stemmer();
    const stem = (word) => (plain(word) === word ? word : stemmer.stemWord(plain(word)));
    for (const index of [Search._index.terms, Search._index.titleterms]) {
      for (const word of Object.keys(index).filter((each) => plain(each) !== each)) {
        index[stem(word)] = [index[stem(word)] ?? [], index[word]].flat();
      }
    }
    return search(query, new Set([...words].map(stem)), ...rest);
  };
  Object.assign(Scorer, { objPartialMatch: -10, partialTitle: 3 });
});
