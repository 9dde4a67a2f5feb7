;;; codevs.el --- DEVS and CD++ models, with Eglot  -*- lexical-binding: t -*-

;; Package-Requires: ((emacs "28.1") (eglot "1.9"))

;;; Commentary:

;; Load this file from your init file, with `codevs' on `exec-path'.

;;; Code:

(require 'eglot)

(defconst codevs--keywords
  '("abstract" "after" "application" "as" "aspect" "atomic" "break" "call"
    "choose" "confluent" "const" "coupled" "else" "emit" "enum" "every" "for"
    "func" "goto" "group" "hardware" "if" "import" "in" "init" "instance"
    "internal" "is" "let" "link" "map" "method" "nic" "node" "of" "on" "out"
    "output" "owner" "param" "part" "phase" "processor" "pub" "record" "reply"
    "resolution" "return" "router" "sealed" "seed" "send" "set" "software"
    "start" "state" "system" "threads" "times" "type" "until" "uses" "wait"
    "where" "work"))

(defconst codevs--font-lock
  `((,(concat "\\(?:^\\|[^.]\\)" (regexp-opt codevs--keywords 'symbols) "\\(?:[ {]\\|$\\)")
     1 font-lock-keyword-face)
    (,(regexp-opt '("self" "true" "false" "inf") 'symbols) . font-lock-constant-face)
    ("\\_<[[:upper:]]\\(?:\\w\\|\\s_\\)*" . font-lock-type-face)
    ("<?->" . font-lock-keyword-face)))

(defun codevs--indent-line ()
  "Indent the current line by the depth of its brackets."
  (let* ((start (save-excursion (back-to-indentation) (point)))
         (depth (car (save-excursion (syntax-ppss start))))
         (column (* 2 (max 0 (if (memq (char-after start) '(?\} ?\) ?\])) (1- depth) depth)))))
    (if (<= (point) start)
        (indent-line-to column)
      (save-excursion (indent-line-to column)))))

(defun codevs--project (dir)
  "Return the shared session that holds DIR, as a project."
  (when-let* ((root (locate-dominating-file dir ".codevs")))
    (cons 'transient root)))

(defun codevs--start ()
  "Connect the current buffer to the server."
  (add-hook 'project-find-functions #'codevs--project nil t)
  ;; A shared session needs to hear of each change at once.
  (setq-local eglot-send-changes-idle-time 0)
  (eglot-ensure))

;; Eglot has had both names for this option.
(defvar eglot-confirm-server-edits)
(defvar eglot-confirm-server-initiated-edits)

(defclass codevs-server (eglot-lsp-server) ()
  :documentation "A connection to `codevs lsp'.")

(cl-defmethod eglot-handle-request :around
  ((_server codevs-server) (_method (eql workspace/applyEdit)) &rest _params)
  "Apply an edit of the server's, such as a colleague's typing, without asking."
  (let ((eglot-confirm-server-edits nil)
        (eglot-confirm-server-initiated-edits nil))
    (cl-call-next-method)))

;;;###autoload
(define-derived-mode devs-mode prog-mode "DEVS"
  "Major mode for the model language of codevs."
  (modify-syntax-entry ?/ ". 12")
  (modify-syntax-entry ?\n ">")
  (modify-syntax-entry ?` "\"")
  (dolist (sign '(?- ?+ ?* ?% ?< ?> ?= ?& ?|))
    (modify-syntax-entry sign "."))
  (setq-local comment-start "// "
              font-lock-defaults '(codevs--font-lock)
              indent-line-function #'codevs--indent-line
              indent-tabs-mode nil
              electric-indent-chars (cons ?\} electric-indent-chars))
  (codevs--start))

;;;###autoload
(define-derived-mode cdpp-mode prog-mode "CD++"
  "Major mode for the model files of CD++."
  (modify-syntax-entry ?% "<")
  (modify-syntax-entry ?\n ">")
  (setq-local comment-start "% "
              font-lock-defaults '((("^\\s-*\\[.*?\\]" . font-lock-type-face)
                                    ("^\\s-*\\(\\w+\\)\\s-*:" 1 font-lock-keyword-face))))
  (codevs--start))

(defun codevs--cdpp-p ()
  "Return whether this buffer is a .ma file that is not a Maya scene."
  (and buffer-file-name
       (string-suffix-p ".ma" buffer-file-name t)
       (not (looking-at-p "//Maya ASCII"))))

(add-to-list 'auto-mode-alist '("\\.devs\\'" . devs-mode))
(add-to-list 'magic-mode-alist '(codevs--cdpp-p . cdpp-mode))
(add-to-list 'eglot-server-programs '((devs-mode cdpp-mode) codevs-server "codevs" "lsp"))

(provide 'codevs)
;;; codevs.el ends here
