package relay

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
	"go.lsp.dev/jsonrpc2"
	"go.uber.org/zap"

	"github.com/codevs-lang/codevs/collab/internal/tree"
	"github.com/codevs-lang/codevs/collab/internal/wire"
)

// A peer is one connection. Its calls are handled one at a time, in order.
type peer struct {
	relay   *Relay
	id      string // among the peers of all relays
	line    *line
	conn    jsonrpc2.Conn
	token   atomic.Pointer[string] // read by other peers, when they log out
	place   atomic.Pointer[place]  // read by other peers, when they change a role
	run     atomic.Pointer[run]    // likewise; nil unless one is under way
	dropped atomic.Bool            // it is being hung up on, and has no rights meanwhile
	feeding sync.WaitGroup         // the log, and a run

	// Only handlers use these.
	stranger *time.Timer // hangs up unless the peer logs in
	greeted  bool
	account  string
	joined   *session
}

type method struct {
	public bool // may be called without a login
	call   func(*peer, context.Context, []byte) (any, error)
}

var methods = map[string]method{
	wire.MethodHello:   {true, decoding((*peer).hello)},
	wire.MethodLogin:   {true, decoding((*peer).login)},
	wire.MethodLogout:  {false, decoding((*peer).logout)},
	wire.MethodCreate:  {false, decoding((*peer).create)},
	wire.MethodInvite:  {false, decoding((*peer).invite)},
	wire.MethodAccept:  {false, decoding((*peer).accept)},
	wire.MethodInfo:    {false, decoding((*peer).info)},
	wire.MethodJoin:    {false, decoding((*peer).join)},
	wire.MethodSubmit:  {false, decoding((*peer).submit)},
	wire.MethodOperate: {false, decoding((*peer).operate)},
	wire.MethodLog:     {false, decoding((*peer).log)},

	wire.MethodPresence: {false, decoding((*peer).presence)},
	wire.MethodWho:      {false, decoding((*peer).who)},

	wire.MethodList:       {false, decoding((*peer).list)},
	wire.MethodMembers:    {false, decoding((*peer).members)},
	wire.MethodRole:       {false, decoding((*peer).role)},
	wire.MethodLeave:      {false, decoding((*peer).leave)},
	wire.MethodDelete:     {false, decoding((*peer).delete)},
	wire.MethodInvites:    {false, decoding((*peer).invites)},
	wire.MethodRevoke:     {false, decoding((*peer).revoke)},
	wire.MethodFreeze:     {false, decoding((*peer).freeze)},
	wire.MethodUsers:      {false, decoding((*peer).users)},
	wire.MethodUserInvite: {false, decoding((*peer).userInvite)},
	wire.MethodUserEnable: {false, decoding((*peer).userEnable)},

	wire.MethodHistory:  {false, decoding((*peer).history)},
	wire.MethodShow:     {false, decoding((*peer).show)},
	wire.MethodFiles:    {false, decoding((*peer).files)},
	wire.MethodBlame:    {false, decoding((*peer).blame)},
	wire.MethodRestore:  {false, decoding((*peer).restore)},
	wire.MethodRevert:   {false, decoding((*peer).revert)},
	wire.MethodBaseline: {false, decoding((*peer).baseline)},

	wire.MethodOwners:    {false, decoding((*peer).owners)},
	wire.MethodTransfer:  {false, decoding((*peer).transfer)},
	wire.MethodAnswer:    {false, decoding((*peer).answer)},
	wire.MethodGrant:     {false, decoding((*peer).grant)},
	wire.MethodDiscard:   {false, decoding((*peer).discard)},
	wire.MethodPropose:   {false, decoding((*peer).propose)},
	wire.MethodProposals: {false, decoding((*peer).proposals)},
	wire.MethodReview:    {false, decoding((*peer).review)},

	wire.MethodRun:       {false, decoding((*peer).startRun)},
	wire.MethodInterrupt: {false, decoding((*peer).interruptRun)},
}

func decoding[P, R any](f func(*peer, context.Context, P) (R, error)) func(*peer, context.Context, []byte) (any, error) {
	return func(p *peer, ctx context.Context, raw []byte) (any, error) {
		var params P
		if len(raw) > 0 {
			if err := wire.Unmarshal(raw, &params); err != nil {
				return nil, jsonrpc2.Errorf(jsonrpc2.InvalidParams, "%.300v", err)
			}
		}
		return f(p, ctx, params)
	}
}

func newPeer(r *Relay, l *line) *peer {
	return &peer{relay: r, id: tree.NewID(), line: l, conn: wire.NewConn(l)}
}

func (p *peer) serve() {
	p.stranger = time.AfterFunc(p.relay.patience, func() { _ = p.line.refuse(websocket.StatusPolicyViolation, errSlowLogin) })
	p.conn.Go(context.Background(), p.handle)
	<-p.conn.Done()
	p.line.answered()
	p.stranger.Stop()
	p.hangUp()
	p.stopRun()
	p.feeding.Wait()
	p.line.kept()
	if p.joined != nil {
		p.joined.feed.vacate(p.id)
		p.relay.release(p.joined)
	}
}

func (p *peer) hangUp() { _ = p.line.CloseNow() } // it fails if it is closed already

func (p *peer) hello(ctx context.Context, h wire.Hello) (wire.Welcome, error) {
	if p.greeted {
		return wire.Welcome{}, jsonrpc2.NewError(jsonrpc2.InvalidRequest, "hello comes once")
	}
	if h.Version != wire.Version {
		return wire.Welcome{}, jsonrpc2.Errorf(wire.CodeVersion,
			"the relay speaks protocol %d and the client %d; update the older codevs", wire.Version, h.Version)
	}
	if h.Token != "" {
		p.token.Store(&h.Token) // first, so that a logout at this moment finds the peer
		account, err := p.relay.accounts.identify(ctx, h.Token)
		if err != nil {
			return wire.Welcome{}, err
		}
		p.become(account)
	}
	p.greeted = true
	return wire.Welcome{Version: wire.Version, Account: p.account, Whole: true}, nil
}

func (p *peer) become(account string) {
	p.account = account
	p.stranger.Stop()
	p.line.loggedIn(account)
}

func (p *peer) login(ctx context.Context, l wire.Login) (wire.Secret, error) {
	if p.account != "" || p.joined != nil {
		return wire.Secret{}, jsonrpc2.NewError(jsonrpc2.InvalidRequest, "a connection logs in once")
	}
	account, secret, err := p.relay.accounts.login(ctx, l, p.line.visit.address)
	if err != nil {
		return wire.Secret{}, err
	}
	ended, err := p.relay.accounts.remember(ctx, account, secret, p.relay.limits.Logins)
	if err != nil {
		return wire.Secret{}, err
	}
	p.token.Store(&secret)
	if _, err := p.relay.accounts.identify(ctx, secret); err != nil { // it was disabled meanwhile
		return wire.Secret{}, err
	}
	if inv, err := p.relay.accounts.invite(ctx, l.Invite); ended || err == nil && inv.Account != "" {
		p.dropVoid(ctx) // an invite may have set a new password
	}
	p.become(account)
	p.relay.log.Info("login", zap.String("account", account))
	return wire.Secret{Secret: secret}, nil
}

// logout revokes the peer's token, and ends the other connections that use it.
func (p *peer) logout(ctx context.Context, _ struct{}) (struct{}, error) {
	secret := *p.token.Load()
	if err := p.relay.accounts.forget(ctx, tableTokens, digest(secret)); err != nil {
		return struct{}{}, err
	}
	p.account = ""
	p.stranger.Reset(p.relay.patience)
	p.relay.cluster.tell(hint{Kind: hintAccounts})
	p.relay.disconnect(func(other *peer) bool {
		t := other.token.Load()
		return t != nil && *t == secret && (other != p || p.joined != nil || p.run.Load() != nil)
	})
	return struct{}{}, nil
}
