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

(defun codevs--prepare ()
  "Set the current buffer up for the server."
  (add-hook 'project-find-functions #'codevs--project nil t)
  ;; A shared session needs to hear of each change at once.
  (setq-local eglot-send-changes-idle-time 0)
  (add-hook 'eglot-managed-mode-hook #'codevs--managed nil t))

(defun codevs--start ()
  "Connect the current buffer to the server."
  (codevs--prepare)
  (eglot-ensure))

;; Eglot has had both names for this option.
(defvar eglot-confirm-server-edits)
(defvar eglot-confirm-server-initiated-edits)

(defclass codevs-server (eglot-lsp-server) ()
  :documentation "A connection to `codevs lsp'.")

(cl-defmethod eglot-initialization-options ((_server codevs-server))
  "Say that this file has commands for proposals, pauses and conflicts."
  '(:proposals t :pauses t))

(cl-defmethod eglot-client-capabilities ((_server codevs-server))
  "Do not offer to watch files.
Eglot would watch each folder, and Windows could then not rename those above it."
  (let ((capabilities (copy-tree (cl-call-next-method))))
    (plist-put (plist-get capabilities :workspace) :didChangeWatchedFiles '(:dynamicRegistration :json-false))
    capabilities))

(defvar codevs--kept nil "The file and the copy of the latest conflict.")

(cl-defmethod eglot-handle-notification
  ((_server codevs-server) (_method (eql codevs/session/didAsk)) &key text action file copy &allow-other-keys)
  "Show TEXT with the command for its ACTION, and remember a FILE and its COPY.
A question would take the keys of someone who is typing."
  (when copy
    (setq codevs--kept (mapcar #'eglot--uri-to-path (list file copy))))
  (message "codevs: %s. %s." text
           (pcase action
             ("propose" "M-x codevs-propose sends it to the owners, and M-x codevs-drop drops it")
             ("resume" "M-x codevs-resume has the choices")
             ("compare" "M-x codevs-compare shows both")
             (_ "codevs session proposals shows it"))))

(defun codevs--request (method &rest params)
  "Send the request METHOD with PARAMS about the joined folder of this buffer."
  (let ((project (or (codevs--project default-directory) (user-error "This file is in no joined folder"))))
    (eglot--signal-textDocument/didChange)
    (jsonrpc-request (eglot--current-server-or-lose) method
                     `(:folder ,(eglot--path-to-uri (cdr project)) ,@params))))

(defun codevs-pause ()
  "Stop sending and writing in this joined folder."
  (interactive)
  (codevs--request :codevs/session/pause))

(defun codevs-resume ()
  "End the pause of this joined folder."
  (interactive)
  (let ((choice (read-multiple-choice
                 "Resume this folder"
                 '((?t "take the session's files" "What would be lost is kept as FILE.local.")
                   (?s "share my files" "They are sent as they are, and change for everyone.")))))
    (codevs--request :codevs/session/resume :choice (if (eq (car choice) ?t) "take-session" "share"))))

(defun codevs-add ()
  "Share this file, though it is held back."
  (interactive)
  (codevs--request :codevs/session/add :uri (eglot--path-to-uri buffer-file-name)))

(defun codevs-propose (note)
  "Send your change to someone else's model to its owners, with NOTE."
  (interactive "sNote for the owners: ")
  (message "codevs: your change is proposal %s"
           (plist-get (codevs--request :codevs/session/propose :note note) :seq)))

(defun codevs-drop ()
  "Drop your change to someone else's model."
  (interactive)
  (codevs--request :codevs/session/drop))

(defun codevs-compare ()
  "Compare the version of yours that was last set aside with the session's."
  (interactive)
  (pcase codevs--kept
    (`(,file ,copy) (diff copy (find-file-noselect file)))
    (_ (user-error "No version of yours has been set aside since Emacs started"))))

(cl-defmethod eglot-handle-request :around
  ((_server codevs-server) (_method (eql workspace/applyEdit)) &key edit &allow-other-keys)
  "Apply an edit of the server's, such as a colleague's typing, without asking."
  (let ((eglot-confirm-server-edits nil)
        (eglot-confirm-server-initiated-edits nil)
        (inhibit-message t)             ; Eglot would announce each keystroke
        (message-log-max nil))
    ;; In a session the server has merged what is on disk, so a file that has changed there is no reason to ask.
    (seq-doseq (change (plist-get edit :documentChanges))
      (when-let* ((uri (plist-get (plist-get change :textDocument) :uri))
                  (buffer (find-buffer-visiting (eglot--uri-to-path uri))))
        (with-current-buffer buffer
          (when (bound-and-true-p codevs-session-mode)
            (set-visited-file-modtime)))))
    (cl-call-next-method)))

(defun codevs--own-history (method fallback)
  "Ask the server for METHOD, or outside a shared session, run the command FALLBACK."
  (eglot--signal-textDocument/didChange)
  (let ((result (jsonrpc-request (eglot-current-server) method
                                 (list :textDocument (eglot--TextDocumentIdentifier)))))
    (cond ((plist-get result :position)
           (goto-char (eglot--lsp-position-to-point (plist-get result :position))))
          ((plist-get result :shared) (message "No further edit of yours"))
          (t (call-interactively (setq this-command fallback))))))

(defun codevs-undo ()
  "Undo your own last edit, and leave those of the others alone."
  (interactive)
  (codevs--own-history :codevs/session/undo #'undo))

(defun codevs-redo ()
  "Take back the last `codevs-undo'."
  (interactive)
  (codevs--own-history :codevs/session/redo #'undo-redo))

(defvar codevs--told nil "The place that a server was last told of.")

(defun codevs--tell-point ()
  "Tell the others where point is."
  (when-let* ((place (list (current-buffer) (point) (and (use-region-p) (mark))))
              ((not (equal place codevs--told)))
              (server (eglot-current-server))
              (at (eglot--pos-to-lsp-position)))
    (setq codevs--told place)
    (eglot--signal-textDocument/didChange)
    (jsonrpc-notify
     server :codevs/session/didSelect
     (list :textDocument (eglot--TextDocumentIdentifier)
           :selections (vector (list :anchor (if (use-region-p) (eglot--pos-to-lsp-position (mark)) at)
                                     :active at))))))

(define-minor-mode codevs-session-mode
  "Undo only your own edits, and show the others where you are."
  :lighter " Shared"
  :keymap '(([remap undo] . codevs-undo) ([remap undo-redo] . codevs-redo))
  (if codevs-session-mode
      (add-hook 'post-command-hook #'codevs--tell-point nil t)
    (remove-hook 'post-command-hook #'codevs--tell-point t)))

(defun codevs--managed ()
  "Turn `codevs-session-mode' on while the server has a buffer of a joined folder."
  (codevs-session-mode (if (and (eglot-managed-p) (codevs--project default-directory)) 1 -1)))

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

;;;###autoload
(define-derived-mode vle-mode nxml-mode "VLE"
  "Major mode for the model files of VLE, which are XML."
  (codevs--start))

;;;###autoload
(define-derived-mode powerdevs-mode prog-mode "PowerDEVS"
  "Major mode for the model files of PowerDEVS."
  (modify-syntax-entry ?/ ". 12")
  (modify-syntax-entry ?\n ">")
  (modify-syntax-entry ?\" ".")
  (setq-local comment-start "// "
              font-lock-defaults '((("^\\s-*\\(\\w+\\)\\s-*$" 1 font-lock-keyword-face)
                                    ("^\\s-*\\([^=\n]+\\)=" 1 font-lock-variable-name-face))))
  (codevs--start))

(defun codevs--share-companion ()
  "Have this buffer edited live, if it is a file of a session that is no model.
Eglot finds a server by the major mode, so it is told that of the models."
  (when-let* (((string-match-p "\\.\\(md\\|ev\\|inc\\|csv\\)\\'" (downcase buffer-file-name)))
              (project (codevs--project default-directory))
              ((file-exists-p (expand-file-name ".codevs/session.json" (cdr project)))))
    (codevs--prepare)
    (setq-local eglot-stay-out-of '(flymake eldoc imenu xref company))
    (let ((major-mode 'devs-mode))
      (unless (eglot-current-server)
        (apply #'eglot--connect (eglot--guess-contact)))
      (eglot--maybe-activate-editing-mode))))

(add-hook 'find-file-hook #'codevs--share-companion)

(defun codevs--cdpp-p ()
  "Return whether this buffer is a .ma file that is not a Maya scene."
  (and buffer-file-name
       (string-suffix-p ".ma" buffer-file-name t)
       (not (looking-at-p "//Maya ASCII"))))

(add-to-list 'auto-mode-alist '("\\.devs\\'" . devs-mode))
(add-to-list 'auto-mode-alist '("\\.vpz\\'" . vle-mode))
(add-to-list 'auto-mode-alist '("\\.pdm\\'" . powerdevs-mode))
(add-to-list 'magic-mode-alist '(codevs--cdpp-p . cdpp-mode))
(add-to-list 'eglot-server-programs '((devs-mode cdpp-mode vle-mode powerdevs-mode) codevs-server "codevs" "lsp"))

(provide 'codevs)
;;; codevs.el ends here
