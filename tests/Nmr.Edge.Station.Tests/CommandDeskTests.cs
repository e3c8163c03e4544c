using System.Text;
using Microsoft.Extensions.Time.Testing;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

public sealed class CommandDeskTests : IDisposable
{
    private static readonly Caller Ana = new("ana", Caller.Http, Role.Operator);

    private readonly Scratch _scratch = new();
    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2026, 12, 21, 10, 0, 0, TimeSpan.Zero));
    private Journal _journal;
    private CommandDesk _desk;
    private int _runs;

    public CommandDeskTests() => (_journal, _desk) = Open();

    public void Dispose()
    {
        _journal.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public async Task A_command_runs_once_even_across_a_restart_and_the_journal_says_who_sent_it()
    {
        const string Count = """{"id": "1'; --", "command": "count", "by": "someone else", "expires": "2026-12-21T11:00:01+01:00"}""";
        Assert.True((await Send(Count)).Ok);
        _journal.Dispose();
        (_journal, _desk) = Open();

        Assert.Equal(ReplyStatus.Repeated, (await Send(Count)).Status);
        Assert.Equal(1, _runs);
        Assert.Equal(["ana http repeated", "ana http done"], _desk.Log.Latest(9).Select(row => $"{row.By} {row.Via} {row.Status}"));
    }

    [Theory]
    [InlineData("""{"id": "1", "command": "count", "expires": "2026-12-21T09:59:59Z"}""", "expired", "time is 2026-12-21T10:00")]
    [InlineData("""{"id": "1", "command": "count", "expires": "2026-12-21T12:00:00"}""", "malformed", "with its zone")]
    [InlineData("""{"id": "1", "command": "cuont"}""", "malformed", "count")]
    [InlineData("""{"id": "1", "command": "count", "expire": 1}""", "malformed", "expires")]
    [InlineData("""{"id": "1", "command": "count", "schema": 2}""", "malformed", "schema 1")]
    [InlineData("""{"command": "count"}""", "malformed", "\"id\" is missing")]
    [InlineData("""{"id": 1, "command": "count"}""", "malformed", "text in quotes")]
    [InlineData("""{"id": "\ud800", "command": "count"}""", "malformed", "UTF-8")]
    [InlineData("""{"id": "1", "command": "count", "command": "count"}""", "malformed", "one JSON object")]
    [InlineData("[]", "malformed", "one JSON object")]
    [InlineData("", "malformed", "one JSON object")]
    public async Task A_bad_command_does_nothing_and_is_told_why(string json, string status, string cause)
    {
        var reply = await Send(json);

        Assert.Equal((status, 0, status), (reply.Status, _runs, _desk.Log.Latest(1)[0].Status));
        Assert.Contains(cause, reply.Message);
    }

    [Fact]
    public async Task A_viewer_a_way_that_is_off_a_retained_message_and_a_huge_one_are_refused_and_leave_the_id_free()
    {
        const string Count = """{"id": "1", "command": "count"}""";

        Assert.Equal(ReplyStatus.Forbidden, (await Send(Count, Ana with { Role = Role.Viewer })).Status);
        Assert.Equal(ReplyStatus.Forbidden, (await Send(Count, Ana with { Via = Caller.Mqtt })).Status);
        Assert.Equal(ReplyStatus.Retained, (await Send(Count, retained: true)).Status);
        Assert.Equal(ReplyStatus.TooLarge, (await Send(Count + new string(' ', 300_000))).Status);
        Assert.Equal(0, _runs);
        Assert.True((await Send(Count)).Ok);
    }

    [Fact]
    public async Task A_name_with_no_login_behind_it_is_recorded_as_a_claim()
    {
        await Send("""{"id": "1", "command": "count", "by": "bo"}""", Ana with { IsKnown = false });

        Assert.Equal("bo (unverified)", _desk.Log.Latest(1)[0].By);
    }

    [Fact]
    public async Task The_record_leaves_out_a_URLs_secrets()
    {
        await Send("""{"id": "1", "url": "https://me:hunter2@plant.test/a?token=hunter2"}""");

        Assert.Equal("""{"id": "1", "url": "https://…@plant.test/a?…"}""", _desk.Log.Latest(1)[0].Request);
    }

    [Fact]
    public async Task A_flood_is_refused_until_it_ebbs()
    {
        for (var i = 0; i < 50; i++)
        {
            await Send($$"""{"id": "{{i}}", "command": "count"}""");
        }

        Assert.Equal(ReplyStatus.Busy, (await Send("""{"id": "more", "command": "count"}""")).Status);
        _time.Advance(TimeSpan.FromSeconds(1));
        Assert.True((await Send("""{"id": "more", "command": "count"}""")).Ok);
        Assert.Equal(51, _runs);
    }

    private Task<Reply> Send(string json, Caller? caller = null, bool retained = false) =>
        _desk.HandleAsync(Encoding.UTF8.GetBytes(json), caller ?? Ana, retained, TestContext.Current.CancellationToken);

    private (Journal, CommandDesk) Open()
    {
        var journal = new Journal(_scratch["data"]);
        var desk = new CommandDesk("line-3", journal, [Caller.Http], _time);
        desk.Add(new RemoteCommand("count", Role.Operator, [], _ => new Outcome($"{++_runs}").AsTask()));
        return (journal, desk);
    }
}
