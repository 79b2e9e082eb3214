// Mends what axe-core finds in GraphiQL: faint text, and tabs that have buttons inside them.

const CONTRAST = `
  .graphiql-container .graphiql-logo span { color: hsl(var(--color-neutral)) }
  .monaco-editor.vs-dark .margin-view-overlays .line-numbers { color: #a0a8b8 }
  .monaco-editor.vs-dark .mtk8 { color: #86b573 }`;

/** A tab list may hold only tabs. So each label becomes the tab, and Delete stands in for its close button. */
const TAB_ROLES = `
  new MutationObserver(() => {
    for (const item of document.querySelectorAll('li.graphiql-tab')) {
      item.setAttribute('role', 'presentation');
      item.removeAttribute('aria-selected');
      item.removeAttribute('tabindex');
      const label = item.querySelector('.graphiql-tab-button');
      label?.setAttribute('role', 'tab');
      label?.setAttribute('aria-selected', item.classList.contains('graphiql-tab-active'));
      label?.setAttribute('aria-keyshortcuts', 'Delete');
      const close = item.querySelector('.graphiql-tab-close');
      close?.setAttribute('aria-hidden', 'true');
      close?.setAttribute('tabindex', '-1');
    }
  }).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ['class'] });
  addEventListener('keydown', ({ key, target }) => {
    if (key === 'Delete') target.closest('li.graphiql-tab')?.querySelector('.graphiql-tab-close')?.click();
  });`;

export const ACCESSIBILITY = `<style>${CONTRAST}</style><script>${TAB_ROLES}</script>`;
