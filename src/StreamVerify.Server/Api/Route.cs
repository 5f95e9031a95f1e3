using Microsoft.AspNetCore.Http;
using StreamVerify.Engine.Queries;

namespace StreamVerify.Server.Api;

/// <summary>What a caller must be allowed to do. Each level includes those before it.</summary>
internal enum Access
{
    Public,
    Read,
    Write,
    Admin,
}

/// <summary>A route, declared once for serving and for the OpenAPI document.</summary>
internal sealed record Route(string Method, string Path, string Name, string Summary, RequestDelegate Handle)
{
    public Access Access { get; init; } = Access.Read;

    public IReadOnlyList<QueryParameter> Parameters { get; init; } = [];

    /// <summary>The values that the path's one parameter may take.</summary>
    public IReadOnlyList<string> PathValues { get; init; } = [];

    public IReadOnlyList<string> Consumes { get; init; } = [];

    /// <summary>A JSON body to show.</summary>
    public string? Example { get; init; }

    public IReadOnlyList<string> Produces { get; init; } = [Replies.JsonType];

    /// <summary>The type whose shape a JSON reply has.</summary>
    public Type? Reply { get; init; }
}
