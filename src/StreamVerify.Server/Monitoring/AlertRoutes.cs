using Microsoft.AspNetCore.Http;
using StreamVerify.Contracts;
using StreamVerify.Engine.Alerts;
using StreamVerify.Engine.Quality;
using StreamVerify.Engine.Queries;
using StreamVerify.Pipeline;
using StreamVerify.Pipeline.Monitoring;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Monitoring;

internal sealed record AlertsReply(IReadOnlyList<AlertRecord> Rows);

internal sealed record FeedsReply(IReadOnlyList<FeedRow> Rows);

internal sealed record SilencesReply(IReadOnlyList<Silence> Rows);

/// <summary>The routes for feeds, alerts and silences.</summary>
internal sealed class AlertRoutes(Node node, Noticeboard board, MonitoringSettings settings)
{
    private const int LongestSilenceDays = 366;

    private readonly List<AlertRule> rules = AlertRule.InForce(settings.Rules, settings.DefaultRules);

    public IEnumerable<Route> Routes =>
    [
        new(HttpMethods.Get, "/v1/feeds", "get_feeds", "How fresh each feed is.", FeedsAsync) { Reply = typeof(FeedsReply) },
        new(HttpMethods.Get, "/v1/alerts", "get_alerts", "Alerts: the firing ones first, and of those the critical.", AlertsAsync)
        {
            Parameters = [new("state", "firing (the default), resolved or all.")], Reply = typeof(AlertsReply),
        },
        new(HttpMethods.Get, "/v1/silences", "get_silences", "The silences in force.", SilencesAsync) { Reply = typeof(SilencesReply) },
        new(HttpMethods.Post, "/v1/silences", "post_silence", "Keep matching alerts from the webhooks for a while.", SilenceAsync)
        {
            Access = Access.Admin,
            Consumes = [Replies.JsonType],
            Example = """{"station":"01492","duration":"2d","reason":"A technician is on the way."}""",
            Reply = typeof(Silence),
        },
        new(HttpMethods.Delete, "/v1/silences/{id}", "delete_silence", "End a silence.", EndSilenceAsync) { Access = Access.Admin,
            Reply = typeof(Silence) },
    ];

    public IReadOnlyList<AlertRecord> Firing() => settings.Enabled ? board.Firing(DateTime.UtcNow) : [];

    private async Task FeedsAsync(HttpContext http)
    {
        var aborted = http.RequestAborted;
        var posted = settings.Enabled ? board.Feeds() : [];
        await Replies.JsonAsync(http, new FeedsReply(posted.Count > 0 ? posted : await node.QueryAsync(ReadFeedsAsync, aborted)));

        async Task<IReadOnlyList<FeedRow>> ReadFeedsAsync(QueryRunner runner)
        {
            var watch = new FeedWatch(node.Tiles, rules, []);
            await watch.RefreshAsync(await runner.InventoryAsync(aborted), aborted);
            return watch.Rows;
        }
    }

    private Task AlertsAsync(HttpContext http)
    {
        Submission.CheckNames(http.Request.Query.Keys, ["state"]);
        return Replies.JsonAsync(http, new AlertsReply(http.Request.Query["state"].ToString() switch
        {
            "" or AlertRecord.Firing => Firing(),
            AlertRecord.Resolved => board.Resolved(),
            "all" => [.. Firing().Concat(board.Resolved()).DistinctBy(alert => alert.Id)],
            var other => throw new QueryException($"state: cannot use '{other}'; write firing, resolved or all."),
        }));
    }

    private Task SilencesAsync(HttpContext http) => Replies.JsonAsync(http, new SilencesReply(board.Silences(DateTime.UtcNow)));

    private async Task SilenceAsync(HttpContext http)
    {
        var body = await Submission.ReadAsync(http, "alert", "rule", "model", "variable", "station", "duration", "until", "reason");
        var now = DateTimeOffset.UtcNow;
        var until = Wording.DateOf((body.Duration("duration"), body.Time("until")) switch
        {
            ({ } seconds, null) => now.ToUnixTimeSeconds() + seconds,
            (null, { } time) => time,
            _ => throw new QueryException("Give either a duration, such as 2h, or an 'until' time."),
        });
        var silence = new Silence(
            Wording.IdOf(Guid.NewGuid()), body.Text("alert"), body.Text("rule"), body.Text("model"), body.Text("variable"),
            body.Text("station"),
            until, body.Required("reason"));
        var names = rules.ConvertAll(rule => rule.Name!);
        var problem = silence switch
        {
            { Alert: null, Rule: null, Model: null, Variable: null, Station: null } =>
                "Say what to silence: an alert, rule, model, variable or station.",
            { Rule: { } rule } when !names.Contains(rule) => $"rule: there is none named '{rule}'.{Spelling.Suggest(rule, names)}",
            { Alert: { } id } when !Firing().Any(alert => alert.Id == id) => $"alert: no firing alert has the id '{id}'.",
            _ when until <= now || until > now.AddDays(LongestSilenceDays) =>
                $"A silence must end in the future, and within {LongestSilenceDays} days.",
            _ => null,
        };
        await board.AddAsync(problem is null ? silence : throw new QueryException(problem), now.UtcDateTime);
        await Replies.JsonAsync(http, silence);
    }

    private async Task EndSilenceAsync(HttpContext http)
    {
        var id = (string)http.Request.RouteValues["id"]!;
        var silence = board.Silences(DateTime.UtcNow).FirstOrDefault(silence => silence.Id == id)
            ?? throw new ApiException(StatusCodes.Status404NotFound, $"There is no silence '{id}'. GET /v1/silences lists them.");
        await board.RemoveAsync(silence);
        await Replies.JsonAsync(http, silence);
    }
}
